//! Exchanges with a central signing service. Unless its label says otherwise, each case is a
//! response with its request in it, and both are correctly signed.

mod answers;
mod assertions;
mod identities;
mod messages;
mod sound;
mod tasks;

use super::{Case, Catalogue, Expect};
use crate::Edit;
use crate::csig::Exchange;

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
    assertions::add(&mut exchanges);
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

    /// Changes the request before it is signed.
    fn add_edited_request(&mut self, expect: Expect, label: &str, edit: Edit) -> &mut Case {
        self.add(expect, label, |exchange| exchange.edit_request = edit)
    }

    /// Changes the response before it is signed.
    fn add_edited_response(&mut self, expect: Expect, label: &str, edit: Edit) -> &mut Case {
        self.add(expect, label, |exchange| exchange.edit_response = edit)
    }

    /// Changes both messages before they are signed.
    fn add_both_edited(&mut self, expect: Expect, label: &str, edit: Edit) -> &mut Case {
        self.add(expect, label, |exchange| {
            exchange.edit_request = edit;
            exchange.edit_response = edit;
        })
    }

    /// Adds the request alone, changed before it is signed.
    fn add_lone_request(&mut self, expect: Expect, edit: Edit) -> &mut Case {
        let request = self
            .changed(|exchange| exchange.edit_request = edit)
            .request();
        self.add_text(expect, "request-alone", request)
    }

    fn changed(&self, change: impl FnOnce(&mut Exchange)) -> Exchange {
        let mut exchange = self.sound.clone();
        change(&mut exchange);
        exchange
    }
}

impl Case {
    /// Puts `request` beside this response, under the name that pairs them.
    fn put_request_beside(&mut self, request: String) {
        let name = self.file_name().replace("response", "request");
        self.beside.push((name, request.into()));
    }
}
