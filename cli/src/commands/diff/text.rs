//! Changes as lines of text.

use std::io::{self, Write};

use crate::ledger::{Change, ChangeKind, Renaming};
use crate::terminal::{Escaped, style};
use crate::wording::counted;

/// Writes changes. It lists the first containers of a renamed folder and counts the rest, so that
/// they bury no regression.
#[derive(Default)]
pub(super) struct ChangeWriter {
    renaming: Option<Renaming>,
    /// How many containers in a row have had that renaming.
    moved: u64,
}

impl ChangeWriter {
    const MAX_LISTED: u64 = 10;

    pub(super) fn write(&mut self, out: &mut dyn Write, change: &Change) -> io::Result<()> {
        if let Some(from) = &change.from
            && change.is_only_moved()
        {
            let renaming = Renaming::between(from, &change.path);
            if renaming.is_none() || renaming != self.renaming {
                self.end_renaming(out)?;
                self.renaming = renaming;
            }
            self.moved += 1;
            if self.moved > Self::MAX_LISTED {
                return Ok(());
            }
        }
        let colour = if change.regression {
            style::BAD
        } else {
            style::GOOD
        };
        writeln!(
            out,
            "{colour}{:<15}{colour:#} {}: {}",
            change.kind(),
            Escaped(&change.path),
            Escaped(&change.describe())
        )
    }

    /// Counts what was left out of the present renaming. Call it after the last change too.
    pub(super) fn end_renaming(&mut self, out: &mut dyn Write) -> io::Result<()> {
        let more = std::mem::take(&mut self.moved).saturating_sub(Self::MAX_LISTED);
        let Some(Renaming { from, to }) = self.renaming.take().filter(|_| more > 0) else {
            return Ok(());
        };
        let colour = style::GOOD;
        let more = counted(more, "more container");
        writeln!(
            out,
            "{colour}{:<15}{colour:#} {}*: {more}, were {}*",
            ChangeKind::Moved,
            Escaped(&to),
            Escaped(&from)
        )
    }
}
