//! This engine beside others, on one thread each. Run it through `benches/quantlib.sh` or `benches/ore.sh`.

#[path = "../support/deals.rs"]
mod deals;
#[path = "../support/memory.rs"]
mod memory;
mod ore;
mod quantlib;
#[path = "../support/timing.rs"]
mod timing;

use std::error::Error;
use std::io::{BufRead, BufReader, Lines, Write};
use std::process::{Child, ChildStdout, Command, Stdio};

use convertible::{Deal, Settings};
use timing::{medians, pool, seconds};

/// Another engine in a Python process, which answers each line with a line.
struct Peer {
    process: Child,
    answers: Lines<BufReader<ChildStdout>>,
    version: String,
}

impl Peer {
    fn start(python: &str, script: &str) -> Result<Self, Box<dyn Error>> {
        let mut command = Command::new(python);
        command.arg(script).env("OMP_NUM_THREADS", "1");
        let mut process = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn()?;
        let mut answers = BufReader::new(process.stdout.take().ok_or("no pipe from Python")?).lines();
        let version = answers.next().ok_or(format!("{script} did not start"))??;
        Ok(Self { process, answers, version })
    }

    /// The price, and the seconds that it took.
    fn run(&mut self, job: &str) -> (f64, f64) {
        writeln!(self.process.stdin.as_ref().expect("a pipe to Python"), "{job}").expect("Python listens");
        let answer = self.answers.next().and_then(Result::ok).expect("Python answers");
        let numbers: Vec<f64> = answer.split(' ').map(|number| number.parse().expect("a number")).collect();
        (numbers[0], numbers[1])
    }
}

/// Times one whole pricing, from the deal as stated. The thread has slept while the peer ran, so this
/// is the median of three.
fn ours(deal: &Deal, settings: Settings) -> impl FnMut() -> f64 {
    move || medians(3, [&mut || seconds(|| deal.price_with(&settings).expect("a price"))])[0]
}

fn main() -> Result<(), Box<dyn Error>> {
    type Comparison = fn(&mut Peer) -> convertible::Result<()>;
    for (name, compare) in [("quantlib", quantlib::compare as Comparison), ("ore", ore::compare)] {
        let Ok(python) = std::env::var(format!("{}_PYTHON", name.to_uppercase())) else {
            println!("skipped: benches/{name}.sh installs that engine and runs this");
            continue;
        };
        let mut peer = Peer::start(&python, &format!("benches/peer/{name}_side.py"))?;
        pool(1).install(|| compare(&mut peer))?;
        // Waiting closes its input, which ends it.
        peer.process.wait()?;
    }
    Ok(())
}
