// The papers' models, each with sliders and its figure.

import { Lane } from "./api.js";
import { find, tabs } from "./dom.js";
import { Form } from "./form.js";
import { Stage } from "./show.js";

/**
 * Gives the function to call when they come into view.
 * @param {Model[]} models
 */
export function startModels(models) {
  let name = "";
  const stage = new Stage(find("#model"));
  const lane = new Lane("Model", find("#model"), find("#model-status"), (fault) => form.blame(fault));
  const form = new Form(find("#models .form"), find("#models .help"), () =>
    lane.run(async (ask) =>
      stage.show(await ask("model", { name, input: form.value }).finally(() => form.blame()), name),
    ),
  );
  const choose = (/** @type {number} */ index) => {
    const model = models[index];
    if (!model) return;
    [name, find("#summary").textContent] = [model.name, model.summary];
    lane.cancel();
    form.load(model.schema, model.input);
  };
  tabs(
    find("#papers"),
    models.map((model) => model.title),
    choose,
  );
  return () => name || choose(0);
}
