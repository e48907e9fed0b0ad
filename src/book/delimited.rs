//! CSV with any of the usual separators.
//!
//! The `csv` crate's reader lets an unclosed quote swallow the rows after it, and does not see a
//! quote after a space. Here such a quote costs one row.

use super::columns;
use super::grid::{Grid, Room};
use super::header::{Header, Search, Top};
use super::map::Glossary;
use super::record::{Content, Record, Records};
use super::spool::{Mark, Spool, check_row_size};
use crate::error::{Error, Result};
use crate::files::limits;
use crate::files::tree::Node;

const SEPARATORS: [char; 4] = [',', ';', '\t', '|'];

/// Lines in one quoted cell. The bound keeps a file of unclosed quotes from being read over and over.
const CELL_LINES: usize = 200;

pub(super) struct Delimited {
    spool: Spool,
    pub separator: char,
    /// The header's cells; unbounded until it is found.
    width: usize,
    first_row: Mark,
}

impl Delimited {
    /// Searches for the header, and with it the separator: the one that shows the most of our keys.
    pub fn open(spool: Spool, glossary: &Glossary) -> Result<(Self, Search)> {
        let mut file = Self { spool, separator: ',', width: usize::MAX, first_row: Mark::START };
        let mut best = (',', Search::default());
        for separator in SEPARATORS {
            file.separator = separator;
            file.restart()?;
            let mut failure = Ok(());
            let rows = std::iter::from_fn(|| file.read().map_err(|error| failure = Err(error)).ok()?);
            let search = Search::new(rows, glossary);
            failure?;
            if search.score() > best.1.score() {
                best = (separator, search);
            }
        }
        file.separator = best.0;
        file.restart()?;
        Ok((file, best.1))
    }

    /// Has the rows start below `header`.
    pub fn start_below(&mut self, header: &Top) -> Result<()> {
        while self.read()?.is_some_and(|record| record.line < header.line) {}
        (self.width, self.first_row) = (header.names.len(), self.spool.mark());
        Ok(())
    }

    /// All the cells of a text that has one deal a column. There a shifted line would harm every deal.
    pub fn into_grid(mut self, glossary: &Glossary, room: &mut Room) -> Result<Grid> {
        let (mut grid, mut first) = (Grid::default(), None);
        while let Some(record) = self.read()? {
            let (line, has_key) = (record.line, Header::of(&record, glossary).is_some());
            let cells = match record.content {
                Content::Cells(cells) if cells.len() <= limits::KEYS => cells,
                Content::Broken(problem) => {
                    return Err(Error::unreadable("", format!("on line {line}, {problem}")));
                }
                _ => return Err(columns::too_many()),
            };
            if has_key {
                let (first_line, width) = *first.get_or_insert((line, cells.len()));
                if cells.len() != width {
                    let counts =
                        format!("line {first_line} has {width} cells and line {line} has {}", cells.len());
                    let advice = "put a cell that holds the separator in double quotes, and add separators for empty ones";
                    return Err(Error::unreadable("", format!("{counts}, for one deal a column; {advice}")));
                }
            }
            grid.put_row(line as u32 - 1, cells, room)?;
        }
        Ok(grid)
    }

    /// Splits the row that starts with `line`, reading on while a quoted cell is open.
    fn split(&mut self, line: String) -> Result<Content> {
        let next_line = self.spool.mark();
        let (mut row, mut bytes) = (Splitter::default(), line.len());
        row.feed(&line, self.separator);
        for _ in 0..CELL_LINES {
            let Some(line) = row.quoted.then(|| self.spool.line()).transpose()?.flatten() else { break };
            // A line that is a whole row by itself, and does not close the quote first, is not part of a cell.
            let before_quote = line.split('"').next().unwrap_or_default();
            if before_quote.matches(self.separator).count() + 1 >= self.width.max(3) {
                break;
            }
            bytes += line.len();
            check_row_size(bytes, next_line.line - 1)?;
            row.cell.push('\n');
            row.feed(&line, self.separator);
        }
        if row.quoted || (row.text_after_quote && self.spool.mark().line > next_line.line) {
            self.spool.go_to(next_line)?;
            return Ok(Content::Broken("a cell opens a quote and does not close it".into()));
        }
        row.end_cell();
        Ok(Content::Cells(row.cells))
    }
}

impl Records for Delimited {
    fn read(&mut self) -> Result<Option<Record>> {
        loop {
            let line = self.spool.mark().line;
            let Some(text) = self.spool.line()? else { return Ok(None) };
            let is_remark =
                text.starts_with("```") || (text.starts_with('#') && !text.contains(self.separator));
            if !text.trim().is_empty() && !is_remark {
                return Ok(Some(Record { line, content: self.split(text)? }));
            }
        }
    }

    fn restart(&mut self) -> Result<()> {
        self.spool.go_to(self.first_row)
    }
}

#[derive(Default)]
struct Splitter {
    cells: Vec<Node>,
    cell: String,
    /// Inside quotes.
    quoted: bool,
    /// The current cell's quotes have closed.
    closed: bool,
    /// A closing quote had text after it, so it may really have opened a later row's cell.
    text_after_quote: bool,
}

impl Splitter {
    fn feed(&mut self, line: &str, separator: char) {
        let mut characters = line.chars().peekable();
        while let Some(c) = characters.next() {
            match c {
                '"' if self.quoted && characters.next_if_eq(&'"').is_some() => self.cell.push(c),
                '"' if self.quoted => (self.quoted, self.closed) = (false, true),
                _ if self.quoted => self.cell.push(c),
                _ if c == separator => self.end_cell(),
                '"' if !self.closed && self.cell.is_empty() => self.quoted = true,
                ' ' if self.cell.is_empty() => {}
                _ => {
                    self.text_after_quote |= self.closed && c != ' ';
                    self.cell.push(c);
                }
            }
        }
    }

    fn end_cell(&mut self) {
        let cell = Node::text(std::mem::take(&mut self.cell));
        // One cell past the limit is enough to have the row refused.
        if self.cells.len() <= limits::KEYS {
            self.cells.push(cell);
        }
        self.closed = false;
    }
}
