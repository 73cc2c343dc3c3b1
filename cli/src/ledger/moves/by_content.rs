//! Pairs containers by their SHA-256 alone.

use rusqlite::{Connection, Result};

use super::unpaired::{Scope, for_each_unpaired};
use crate::ledger::paths::file_name;

/// Pairs all that can be. Among copies, those that kept their file name are paired first.
pub(super) fn pair(connection: &Connection) -> Result<()> {
    let mut same_name = Waiting::default();
    let mut same_content = Waiting::default();
    for_each_unpaired(connection, Scope::ALL, |copy, container| {
        if copy.is_none_or(|copy| file_name(&copy.path) != file_name(&container.path)) {
            same_name.hand_over(&mut same_content, connection)?;
        }
        if copy.is_none() {
            same_content.ids.clear();
        }
        same_name.pair_or_add(container.id, container.is_gone, connection)
    })?;
    same_name.hand_over(&mut same_content, connection)
}

/// Containers that wait for a partner. They are all gone, or have all come.
#[derive(Default)]
struct Waiting {
    ids: Vec<i64>,
    are_gone: bool,
}

impl Waiting {
    /// Pairs a container with one of the other kind that waits here, or else lets it wait.
    fn pair_or_add(&mut self, id: i64, is_gone: bool, connection: &Connection) -> Result<()> {
        let Some(partner) = self.ids.pop_if(|_| self.are_gone != is_gone) else {
            self.ids.push(id);
            self.are_gone = is_gone;
            return Ok(());
        };
        let came_and_gone = if is_gone {
            [partner, id]
        } else {
            [id, partner]
        };
        let mut insert =
            connection.prepare_cached("INSERT INTO pairs (came, gone) VALUES (?, ?)")?;
        insert.execute(came_and_gone)?;
        Ok(())
    }

    /// Lets those that are left look for a partner in a wider group.
    fn hand_over(&mut self, wider: &mut Waiting, connection: &Connection) -> Result<()> {
        for id in self.ids.drain(..) {
            wider.pair_or_add(id, self.are_gone, connection)?;
        }
        Ok(())
    }
}
