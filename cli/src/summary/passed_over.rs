//! The files that got no record, in words.

use std::cmp::Reverse;

use sigsweep_engine::FileKind;

use super::Summary;

/// The files of one kind that got no record.
pub struct PassedOver {
    pub kind: FileKind,
    pub count: u64,
}

impl Summary {
    /// The files that got no record. Those that could hold signatures come first, and then the
    /// commonest.
    pub fn passed_over_by_kind(&self) -> Vec<PassedOver> {
        let mut kinds: Vec<_> = self
            .passed_over_types
            .iter()
            .map(|(&kind, &count)| PassedOver { kind, count })
            .collect();
        // A run in a ledger of version 1 has only their number.
        if kinds.is_empty() && self.passed_over > 0 {
            kinds.push(PassedOver {
                kind: FileKind::Unknown,
                count: self.passed_over,
            });
        }
        kinds.sort_by_key(|files| (!files.kind.may_hold_signatures(), Reverse(files.count)));
        kinds
    }

    /// How many of the files that were passed over could hold signatures.
    pub fn unchecked(&self) -> u64 {
        let kinds = self.passed_over_by_kind();
        kinds
            .iter()
            .filter(|files| files.kind.may_hold_signatures())
            .map(|files| files.count)
            .sum()
    }
}

impl PassedOver {
    /// What to call them after their number.
    pub fn label(&self) -> &'static str {
        match self.kind {
            FileKind::Container => "signed containers",
            FileKind::Bundle => "bundles",
            FileKind::Xml => "XML",
            FileKind::Pdf => "PDF",
            FileKind::Mail => "mail",
            FileKind::Rar => "rar bundles",
            FileKind::Encrypted => "encrypted files or bundles",
            FileKind::OtherBundle => "bundles that were not opened",
            FileKind::SignedOffice => "signed office documents",
            FileKind::Lookalike => "possible containers in another form",
            FileKind::Unknown => "of unknown type",
            FileKind::Excluded => "left out by --exclude",
            FileKind::UnsignedXml => "XML with no signature",
            FileKind::Office => "office documents",
            FileKind::Image => "images",
            FileKind::Certificates => "certificates or keys",
            FileKind::Database => "databases",
            FileKind::MacosMetadata => "macOS metadata",
            FileKind::Link => "links or devices",
            _ => "text or other data",
        }
    }

    /// For those that could hold signatures, how to have them read.
    pub fn advice(&self) -> Option<&'static str> {
        if !self.kind.may_hold_signatures() {
            return None;
        }
        Some(match self.kind {
            FileKind::Container | FileKind::Bundle => {
                "--include left them out; to add files, use --by-content instead"
            }
            FileKind::Xml | FileKind::Unknown => "--by-content reads them",
            FileKind::Mail => "no flag reads them; save their attachments as files",
            FileKind::Rar | FileKind::OtherBundle => "no flag reads them; unpack them first",
            FileKind::Lookalike => "no flag reads them; decode or restore them first",
            FileKind::Encrypted => "no flag reads them; decrypt them first",
            _ => "no flag reads them; use another validator",
        })
    }
}
