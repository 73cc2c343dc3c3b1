//! Exchanges with a central signing service. Unless its label says otherwise, each case is a response with its request
//! in it, and both are correctly signed.

mod answers;
mod identities;
mod messages;
mod sound;
mod tasks;

use super::{Case, Catalogue, Expect};
use crate::csig::Exchange;
use crate::ddoc::Edit;

/// Adds variations of one sound exchange.
struct Exchanges<'c, 'p> {
    cases: &'c mut Catalogue<'p>,
    sound: Exchange,
}

pub(super) fn add(cases: &mut Catalogue) {
    let mut exchanges = Exchanges {
        sound: Exchange::new(cases.pki),
        cases,
    };
    sound::add(&mut exchanges);
    messages::add(&mut exchanges);
    answers::add(&mut exchanges);
    identities::add(&mut exchanges);
    tasks::add(&mut exchanges);
}

impl Exchanges<'_, '_> {
    fn add(
        &mut self,
        expect: Expect,
        label: &str,
        change: impl FnOnce(&mut Exchange),
    ) -> &mut Case {
        let response = self.changed(change).response(self.cases.pki);
        self.add_text(expect, label, response)
    }

    fn add_text(&mut self, expect: Expect, label: &str, text: String) -> &mut Case {
        self.cases
            .add_bytes(expect, &format!("csig-{label}"), "csig.xml", text.into())
    }

    /// With a request that was made so.
    fn request(&mut self, expect: Expect, label: &str, edit: Edit) -> &mut Case {
        self.add(expect, label, |exchange| exchange.edit_request = edit)
    }

    /// With a response that was made so.
    fn response(&mut self, expect: Expect, label: &str, edit: Edit) -> &mut Case {
        self.add(expect, label, |exchange| exchange.edit_response = edit)
    }

    /// With both made so.
    fn both(&mut self, expect: Expect, label: &str, edit: Edit) -> &mut Case {
        self.add(expect, label, |exchange| {
            (exchange.edit_request, exchange.edit_response) = (edit, edit)
        })
    }

    fn changed(&self, change: impl FnOnce(&mut Exchange)) -> Exchange {
        let mut exchange = self.sound.clone();
        change(&mut exchange);
        exchange
    }
}
