//! The code pages of file names in zips from before UTF-8.

use std::fmt;

use encoding_rs::Encoding;
use oem_cp::code_table::DECODING_TABLE_CP_MAP;

/// A code page of DOS or Windows, such as 775 for the Baltic states or 850 for western Europe.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct CodePage(u16);

impl CodePage {
    /// What a name that is not marked as UTF-8 is in (APPNOTE 6.3.10, appendix D.1). Windows uses
    /// its own instead.
    pub(crate) const OF_ZIP: CodePage = CodePage(437);

    /// The code page with this number, if it is one of DOS or one of Windows from 1250 to 1258.
    pub fn from_number(number: u16) -> Option<CodePage> {
        let page = CodePage(number);
        let is_of_dos = DECODING_TABLE_CP_MAP.contains_key(&number);
        (is_of_dos || page.windows_encoding().is_some()).then_some(page)
    }

    fn windows_encoding(self) -> Option<&'static Encoding> {
        Encoding::for_label(format!("windows-{}", self.0).as_bytes())
    }

    /// `None` if a byte has no character in it.
    pub(crate) fn decode(self, name: &[u8]) -> Option<String> {
        if let Some(dos_table) = DECODING_TABLE_CP_MAP.get(&self.0) {
            return dos_table.decode_string_checked(name);
        }
        let encoding = self.windows_encoding()?;
        let text = encoding.decode_without_bom_handling_and_without_replacement(name)?;
        Some(text.into_owned())
    }
}

impl fmt::Display for CodePage {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        self.0.fmt(f)
    }
}
