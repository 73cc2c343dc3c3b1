//! Seeded, well-formed XML that is as far from canonical as it can be.

use fastrand::Rng;

const PREFIXES: [&str; 3] = ["a", "b", "z"];
const URIS: [&str; 3] = ["urn:z", "urn:a", "http://example.org/ns"];
const NAMES: [&str; 6] = ["e", "item", "Õun", "x-1.y", "_", "名"];
const PIECES: [&str; 20] = [
    "plain",
    " ",
    "\n",
    "\r\n",
    "\r",
    "\t",
    "&amp;",
    "&lt;",
    "&gt;",
    "&quot;",
    "&apos;",
    "&#13;",
    "&#10;",
    "&#x9;",
    "&#x1F600;",
    "õäöü",
    "😀",
    "] ",
    "QUJD+/==",
    "\u{85}\u{2028}",
];

/// The one comment in use. It starts with a space, so that taking it out never joins a CR to an LF.
pub const COMMENT: &str = " <!-- a\r\n<b> & - -->";

pub fn document(seed: u64) -> String {
    let mut writer = Writer {
        random: Rng::with_seed(seed),
        xml: String::new(),
    };
    writer.pick(&[
        "",
        "<?xml version='1.0'?>",
        "<?xml version=\"1.0\" encoding=\"utf-8\" ?>\r\n",
        "\u{feff}",
    ]);
    writer.remarks();
    writer.element(0, Vec::new());
    writer.remarks();
    writer.xml
}

struct Writer {
    random: Rng,
    xml: String,
}

impl Writer {
    fn pick(&mut self, choices: &[&str]) {
        self.xml += self.random.choice(choices).unwrap();
    }

    fn remarks(&mut self) {
        for _ in 0..self.random.usize(..3) {
            self.pick(&[
                COMMENT,
                "<?pi?>",
                "<?pi   a  <b>\r\n?>",
                "<?xml-stylesheet x ?>",
                "\n ",
            ]);
        }
    }

    fn element(&mut self, depth: usize, mut bound: Vec<&'static str>) {
        let mut attributes = Vec::new();
        for prefix in PREFIXES {
            if self.random.u8(..4) == 0 {
                attributes.push((
                    format!("xmlns:{prefix}"),
                    self.random.choice(URIS).unwrap().to_owned(),
                ));
                bound.push(prefix);
            }
        }
        if self.random.u8(..3) == 0 {
            attributes.push((
                "xmlns".into(),
                self.random
                    .choice(["", URIS[0], URIS[1]])
                    .unwrap()
                    .to_owned(),
            ));
        }
        for local in NAMES {
            if self.random.u8(..4) == 0 {
                attributes.push((
                    self.name(local, &bound),
                    self.text() + self.random.choice(["", ">"]).unwrap(),
                ));
            }
        }
        for (name, value) in [("xml:lang", "et"), ("xml:space", "preserve")] {
            if self.random.u8(..8) == 0 {
                attributes.push((name.into(), value.into()));
            }
        }
        self.random.shuffle(&mut attributes);

        let local = self.random.choice(NAMES).unwrap();
        let name = self.name(local, &bound);
        self.xml += &format!("<{name}");
        for (name, value) in attributes {
            self.pick(&[" ", "\r\n\t", "  "]);
            self.xml += &if self.random.bool() {
                format!("{name}=\"{value}\"")
            } else {
                format!("{name} = '{value}'")
            };
        }
        if depth > 0 && self.random.u8(..5) == 0 {
            return self.pick(&["/>", " />"]);
        }
        self.pick(&[">", "\n>"]);
        self.content(depth, &bound);
        self.xml += &format!("</{name}");
        self.pick(&[">", " >"]);
    }

    fn content(&mut self, depth: usize, bound: &[&'static str]) {
        for _ in 0..self.random.usize(1..7) {
            match self.random.u8(..8) {
                0..3 if depth < 4 => self.element(depth + 1, bound.to_vec()),
                3 => self.remarks(),
                4 => self.pick(&[
                    "<![CDATA[<a>&amp;]]]]>",
                    "<![CDATA[]]>",
                    "<![CDATA[QUJD\r\nREVG]]>",
                    " > \" '",
                ]),
                5 => {
                    let line = "QUJD".repeat(self.random.usize(..20))
                        + self.random.choice(["\n", "\r\n"]).unwrap();
                    self.xml += &line.repeat(self.random.usize(..30));
                }
                _ => {
                    let text = self.text();
                    self.xml += &text;
                }
            }
        }
    }

    fn name(&mut self, local: &str, bound: &[&str]) -> String {
        match self.random.choice(bound).filter(|_| self.random.bool()) {
            Some(prefix) => format!("{prefix}:{local}"),
            None => local.to_owned(),
        }
    }

    fn text(&mut self) -> String {
        (0..self.random.usize(..6))
            .map(|_| self.random.choice(PIECES).unwrap())
            .collect()
    }
}
