//! Cells held in memory: a workbook's sheet, a caller's rows, or a text with one deal a column.

use std::collections::BTreeMap;

use super::header::{HEADER_ROWS, Search, Top};
use super::map::Glossary;
use super::record::{Content, Record, Records, place, runs_on};
use crate::error::{Error, Result};
use crate::files::limits;
use crate::files::tree::Node;

/// A row and a column, from zero.
pub(super) type Position = (u32, u32);

/// The cells and the text that a book has been given memory for. A small file can stand for a great deal
/// of both, by repeating a cell or a string.
#[derive(Default)]
pub(super) struct Room {
    cells: usize,
    text: u64,
}

impl Room {
    pub fn take(&mut self, text: usize) -> Result<()> {
        self.cells += 1;
        self.text += text as u64;
        let limit = if self.cells > limits::WORKBOOK_CELLS {
            format!("it has more than the limit of {} cells", limits::WORKBOOK_CELLS)
        } else if self.text > limits::WORKBOOK_BYTES {
            format!("its cells hold more than the limit of {} MiB of text", limits::WORKBOOK_BYTES >> 20)
        } else {
            return Ok(());
        };
        Err(Error::unreadable("", format!("{limit}; save it as CSV, with one deal a row")))
    }

    pub fn take_for(&mut self, node: &Node) -> Result<()> {
        self.take(if let Node::Text(text, _) = node { text.len() } else { 0 })
    }
}

#[derive(Default)]
pub(super) struct Grid {
    /// The filled cells of each row, with their columns. Of two in one place, the first holds.
    rows: BTreeMap<u32, Vec<(u32, Node)>>,
    /// The first and last cell of each merged block.
    pub merged: Vec<(Position, Position)>,
    first_row: u32,
    next_row: u32,
}

impl Grid {
    pub fn put(&mut self, (row, column): Position, node: Node, room: &mut Room) -> Result<()> {
        if node != Node::Empty {
            room.take_for(&node)?;
            let filled = self.rows.entry(row).or_default();
            // A row has memory for four cells from the start.
            (0..if filled.is_empty() { 3 } else { 0 }).try_for_each(|_| room.take(0))?;
            filled.push((column, node));
        }
        Ok(())
    }

    /// As [`put`](Self::put), over any cell that is there.
    pub fn replace(&mut self, position: Position, node: Node, room: &mut Room) -> Result<()> {
        self.put(position, node, room)?;
        self.rows.entry(position.0).or_default().rotate_right(1);
        Ok(())
    }

    pub fn put_row(
        &mut self,
        row: u32,
        cells: impl IntoIterator<Item = Node>,
        room: &mut Room,
    ) -> Result<()> {
        (0..).zip(cells).try_for_each(|(column, node)| self.put((row, column), node, room))
    }

    pub fn row_count(&self) -> usize {
        self.rows.len()
    }

    /// A copy of the cells that a header may be in.
    pub fn top(&self) -> Self {
        let rows = self.rows.iter().take(HEADER_ROWS);
        let copy = |filled: &[(u32, Node)]| filled.iter().take(limits::KEYS).cloned().collect();
        Self { rows: rows.map(|(&row, filled)| (row, copy(filled))).collect(), ..Self::default() }
    }

    pub fn search(&self, glossary: &Glossary) -> Search {
        Search::new(self.rows.iter().map(|(&row, filled)| record(row, filled)), glossary)
    }

    /// Finds the header, turns the grid if that is a column, and fills the merged cells below it.
    pub fn headed(mut self, glossary: &Glossary, room: &mut Room) -> Result<(Self, Top)> {
        let sideways = self.search(glossary).is_sideways();
        if sideways {
            self = self.turned()?;
        }
        let top = self.search(glossary).finish(sideways)?;
        self.first_row = top.line as u32;
        let is_label = |column: u32| {
            top.names.get(column as usize).is_some_and(|name| glossary.meaning(name).0.is_label())
        };
        for (first, last) in std::mem::take(&mut self.merged) {
            if first.0 >= self.first_row && self.spread(first, last, room)? && is_label(first.1) {
                return Err(runs_on(&place(u64::from(first.0) + 2, sideways)));
            }
        }
        Ok((self, top))
    }

    fn turned(self) -> Result<Self> {
        let swap = |(row, column): Position| (column, row);
        let merged = self.merged.into_iter().map(|(first, last)| (swap(first), swap(last))).collect();
        let (mut turned, mut room) = (Self { merged, ..Self::default() }, Room::default());
        for (row, filled) in self.rows {
            filled.into_iter().try_for_each(|(column, node)| turned.put((column, row), node, &mut room))?;
        }
        Ok(turned)
    }

    /// Gives a merged block's value to each deal that it covers, and says whether that is more than one.
    fn spread(&mut self, (top, left): Position, (bottom, right): Position, room: &mut Room) -> Result<bool> {
        let shown = self.rows.get(&top).and_then(|filled| filled.iter().find(|cell| cell.0 == left));
        let Some((_, shown)) = shown.cloned().filter(|_| top <= bottom) else { return Ok(false) };
        // Words across several keys are a title or a remark, and belong to none but the first.
        let is_words = matches!(&shown, Node::Text(_, convention) if convention.decimal.is_none());
        let right = if is_words { left } else { right.min(limits::KEYS as u32) };
        let mut deals = 0;
        for (_, filled) in self.rows.range_mut(top..=bottom) {
            deals += 1;
            for column in left..=right.max(left) {
                room.take_for(&shown)?;
                filled.push((column, shown.clone()));
            }
        }
        Ok(deals > 1)
    }
}

fn record(row: u32, filled: &[(u32, Node)]) -> Record {
    // One cell past the limit is enough to have a header refused.
    let place = |column: u32| limits::KEYS.min(column as usize);
    let mut cells = vec![Node::Empty; filled.iter().map(|cell| place(cell.0) + 1).max().unwrap_or(0)];
    filled.iter().rev().for_each(|(column, node)| cells[place(*column)].clone_from(node));
    Record { line: u64::from(row) + 1, content: Content::Cells(cells) }
}

impl Records for Grid {
    fn read(&mut self) -> Result<Option<Record>> {
        let next = self.rows.range(self.next_row..u32::MAX).next();
        Ok(next.map(|(&row, filled)| {
            self.next_row = row + 1;
            record(row, filled)
        }))
    }

    fn restart(&mut self) -> Result<()> {
        self.next_row = self.first_row;
        Ok(())
    }
}
