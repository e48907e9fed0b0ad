//! JSON Lines, and the same objects indented or in one array.

use serde_json::Value;

use super::header::Note;
use super::heading::plain_key;
use super::map::Glossary;
use super::record::{Content, Record, Records};
use super::spool::{Mark, Spool, check_row_size};
use crate::error::{Error, Result};
use crate::files::key::Place;
use crate::files::tree::Node;
use crate::files::{json, limits};

pub(super) struct JsonLines(pub Spool);

impl JsonLines {
    /// Whether the text starts with an object, after any bracket or comment. It is left at its start.
    pub fn recognises(spool: &mut Spool) -> Result<bool> {
        let found = skip_to_row(spool)? == Some(b'{');
        spool.go_to(Mark::START)?;
        Ok(found)
    }

    /// Takes the rows out of one object that wraps them, and gives the keys that lie beside them. Refuses a whole
    /// table in one object, as pandas writes unless it is told otherwise.
    pub fn find_rows(&mut self, glossary: &Glossary) -> Result<Vec<Note>> {
        let advice = "it must have one object a deal; from pandas, \
                      save it with to_json(orient=\"records\", lines=True, date_format=\"iso\")";
        let first = self.read().map_err(|error| match error {
            Error::Unreadable { problem, .. } => Error::unreadable("", format!("{problem}; {advice}")),
            other => other,
        })?;
        let Some(Record { content: Content::Json(object), .. }) = first else { return Ok(Vec::new()) };
        let (Ok(members), None) = (flatten(&object), self.read()?) else { return Ok(Vec::new()) };
        let whole: Value = serde_json::from_str(&json::to_strict(&object)).unwrap_or_default();
        let is_term =
            |(name, value): &(String, Node)| !matches!(value, Node::List(_)) && glossary.ours(name).is_some();
        let is_row = |row: &Value| flatten(&row.to_string()).is_ok_and(|cells| cells.iter().any(is_term));
        let is_deal = members.iter().any(is_term);
        let others = members.iter().filter(|member| glossary.ours(&member.0).is_none());
        let lists = others
            .filter_map(|member| whole.pointer(&format!("/{}", member.0.replace('.', "/")))?.as_array());
        let mut lists = Vec::from_iter(lists.filter(|list| list.first().is_some_and(Value::is_object)));
        if is_deal || lists.len() > 1 {
            lists.retain(|list| is_row(&list[0]));
        }
        let is_nested = |value: &Value| value.is_object() || value.is_array();
        if let [rows] = lists[..] {
            self.0 =
                Spool::new(String::from_iter(rows.iter().map(|row| format!("{row}\n"))).as_bytes(), None)?.0;
            let keys = members.iter().filter_map(|member| plain_key(&member.0));
            return Ok(keys.map(|key| Note { place: "the outer object".into(), key }).collect());
        } else if lists.len() > 1
            || (!is_deal && whole.as_object().is_some_and(|all| all.values().all(is_nested)))
        {
            return Err(Error::unreadable("", format!("it holds whole tables in one object, but {advice}")));
        }
        Ok(Vec::new())
    }

    /// Reads to the brace that closes the object. If none does, it ends before the first line that starts
    /// with a brace, so that a row cut short costs only itself.
    fn object(&mut self, line: u64) -> Result<String> {
        let (mut bytes, mut open) = (Vec::new(), Vec::new());
        let (mut in_string, mut escaped, mut last) = (false, false, b' ');
        let mut cut = None;
        while let Some(byte) = self.0.byte()? {
            bytes.push(byte);
            if let Err(too_long) = check_row_size(bytes.len(), line) {
                cut.ok_or(too_long)?;
                break;
            }
            match byte {
                b'\n' if self.0.peek()? == Some(b'{') => {
                    cut = cut.or(Some((bytes.len(), self.0.mark())));
                    let value_is_due = last == b':' || (b"[,".contains(&last) && open.last() == Some(&b'['));
                    if !value_is_due || in_string || open.len() > limits::NESTING {
                        break;
                    }
                }
                b'\n' => in_string = false,
                b'"' if !escaped => in_string = !in_string,
                _ if in_string => {}
                b'{' | b'[' => open.push(byte),
                b']' => drop(open.pop_if(|bracket| *bracket == b'[')),
                b'}' => {
                    while open.pop() == Some(b'[') {}
                    if open.is_empty() {
                        cut = None;
                        break;
                    }
                }
                _ => {}
            }
            escaped = byte == b'\\' && !escaped;
            last = if byte.is_ascii_whitespace() { last } else { byte };
        }
        if let Some((length, next_row)) = cut {
            bytes.truncate(length);
            self.0.go_to(next_row)?;
        }
        Ok(String::from_utf8_lossy(&bytes).into_owned())
    }
}

/// A JSON object's values under their dotted keys, as if they were a row's cells.
pub(super) fn flatten(object: &str) -> Result<Vec<(String, Node)>> {
    let mut values = Vec::new();
    let mut waiting = vec![(String::new(), json::parse(object, Place::Root)?)];
    while let Some((name, node)) = waiting.pop() {
        match node {
            // An empty table may mean something, as `bond.dividend_protection` does.
            Node::Table(entries) if !entries.is_empty() || name.is_empty() => {
                // A name is repeated in each key below it, and no key of ours is this long.
                let name: String = name.chars().take(200).collect();
                let dotted = |key| if name.is_empty() { key } else { format!("{name}.{key}") };
                waiting.extend(entries.into_iter().rev().map(|(key, value)| (dotted(key), value)));
            }
            value => values.push((name, value)),
        }
    }
    Ok(values)
}

/// Passes what may lie between rows, and gives the byte that the next one starts with.
fn skip_to_row(spool: &mut Spool) -> Result<Option<u8>> {
    loop {
        match spool.peek()? {
            Some(b' ' | b'\t' | b'\n' | b'[' | b']' | b',') => drop(spool.byte()?),
            Some(b'/' | b'#' | b'`') => drop(spool.line()?),
            other => return Ok(other),
        }
    }
}

impl Records for JsonLines {
    fn read(&mut self) -> Result<Option<Record>> {
        let Some(first) = skip_to_row(&mut self.0)? else { return Ok(None) };
        let line = self.0.mark().line;
        let content = if first == b'{' {
            Content::Json(self.object(line)?)
        } else {
            self.0.line()?;
            Content::Broken("a row must be a JSON object, in braces".into())
        };
        Ok(Some(Record { line, content }))
    }

    fn restart(&mut self) -> Result<()> {
        self.0.go_to(Mark::START)
    }
}
