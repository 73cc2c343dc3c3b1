//! The XML that a document is about.

use crate::random;

/// Content for an element, in two forms. It uses no inherited prefix, so every method gives it one
/// canonical form.
#[derive(Clone, Debug, Default)]
pub struct Body {
    /// What the document holds.
    pub written: String,
    /// Its canonical form.
    pub canonical: String,
}

impl Body {
    /// A few lines with much of what canonicalisation changes.
    pub fn sample() -> Body {
        Body {
            written: "\r\n<!-- unsigned --><total  unit='EUR' net=\"yes\">12.50</total><paid/>\n\
                      <note><![CDATA[a < b]]> &#xF5;</note>\n"
                .into(),
            canonical: "\n<total net=\"yes\" unit=\"EUR\">12.50</total><paid></paid>\n\
                        <note>a &lt; b õ</note>\n"
                .into(),
        }
    }

    /// Invoice lines up to at least `size` bytes: short texts, attributes out of order, empty
    /// elements, references and namespace declarations.
    pub fn generated(size: u64, seed: u64) -> Body {
        const GOODS: [&str; 4] = [
            "Paper, A4",
            "Nuts &amp; bolts",
            "Jõhvikad, 1 kg",
            "Archive box with a lid, acid-free",
        ];
        let mut rng = random::stream(seed, "body");
        let mut body = Body::default();
        while (body.written.len() as u64) < size {
            let code = rng.u32(..);
            let count = rng.u32(1..100);
            let cents = rng.u32(..100_000);
            let children = format!(
                "\n    <name>{}</name>\n    <quantity unit=\"piece\">{count}</quantity>\n    \
                 <price currency=\"EUR\">{}.{:02}</price>\n    \
                 <t:tax xmlns:t=\"urn:example:tax\" t:rate=\"20\">\
                 <t:class>S</t:class></t:tax>\n    ",
                GOODS[rng.u8(..4) as usize],
                cents / 100,
                cents % 100
            );
            body.written +=
                &format!("\n  <line state='open' code=\"{code}\">{children}<checked/>\n  </line>");
            body.canonical += &format!(
                "\n  <line code=\"{code}\" state=\"open\">{children}<checked></checked>\n  </line>"
            );
        }
        body
    }
}
