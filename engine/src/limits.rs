//! Bounds on what one input may cost in memory and time.

use std::fmt;

use crate::report::{Code, Finding};

const MIB: u64 = 1 << 20;

/// Makes [`Limit`] from a table. A row is the variant, its name, its default and what it counts.
macro_rules! limits {
    ($($variant:ident $name:literal $default:expr, $meaning:literal;)*) => {
        /// One bound on input. Input past it is `unreadable`, with a finding that names the limit.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
        #[non_exhaustive]
        pub enum Limit {
            $(#[doc = $meaning] $variant,)*
        }

        impl Limit {
            /// Every limit of this version.
            pub const ALL: &'static [Limit] = &[$(Limit::$variant,)*];

            /// The name by which findings and the command line know it.
            pub fn name(self) -> &'static str {
                match self { $(Limit::$variant => $name,)* }
            }

            /// What it counts.
            pub fn meaning(self) -> &'static str {
                match self { $(Limit::$variant => $meaning,)* }
            }

            fn default_value(self) -> u64 {
                match self { $(Limit::$variant => $default,)* }
            }
        }
    };
}

limits! {
    // A signature nests 13 deep. libxml2, which wrote most containers, stops at 256.
    Depth "depth" 256,
        "Levels of nested elements.";

    // A DataFile has 5 to 8; office documents declare about 40 namespaces on their root.
    Attributes "attributes" 1024,
        "Attributes on one element.";

    Namespaces "namespaces" 1024,
        "Namespace declarations and xml: attributes in force at one element.";

    // Canonicalisation may repeat a namespace on every element, so this bounds its output too.
    NameBytes "name-bytes" 2048,
        "Bytes in a name, a namespace or the value of an xml: attribute.";

    // Petitions are the largest real containers, with some hundreds of signatures.
    Signatures "signatures" 10_000,
        "Signatures in one container.";

    DataFiles "data-files" 50_000,
        "Data files in one container.";

    // Each costs a pass over the data that they share. Real documents have a few.
    Overlap "overlap" 256,
        "References or archive time-stamps that cover the same bytes in different ways.";

    // A long-term signature has about a dozen.
    Carried "carried" 256,
        "Certificates, CRLs and OCSP responses, or unsigned properties, in one signature.";

    // A real list has a few dozen, and lists are compared item by item.
    ListItems "list-items" 256,
        "Attributes, values or other items in one list of a csig message.";

    // Archives wrap a container once, and seldom wrap that again.
    Wrapping "wrapping" 4,
        "Containers within a container, or countersignatures on a countersignature.";

    // A certificate or an OCSP response takes under 4 KB.
    FieldBytes "field-bytes" 4 * MIB,
        "Bytes in one tag, comment, certificate or other value that is held whole.";

    // Enough for 10,000 signatures of 6 KB.
    BufferedBytes "buffered-bytes" 64 * MIB,
        "Bytes held in memory for one container, or for anything but a DigiDoc or a tar that \
         comes from a stream.";

    // The largest key on any card has 6,144 bits, and the largest exponent 31.
    RsaBits "rsa-bits" 8192,
        "Bits in an RSA modulus.";

    RsaExponentBits "rsa-exponent-bits" 64,
        "Bits in an RSA public exponent.";

    // A year's tar of zips that came by mail, each with a zip inside, takes three.
    BundleDepth "bundle-depth" 4,
        "Levels of bundles; 1 opens no bundle within a bundle.";

    // A path takes at most 4 KB, and extended attributes 64 KB each.
    HeaderBytes "header-bytes" MIB,
        "Bytes in the headers of one tar member.";

    // Deflate reaches about 290 on the base64 lines of a blank file, and 1,030 on a bomb.
    Expansion "expansion" 500,
        "Inflated bytes for each compressed byte, once a member has passed 64 MiB.";

    // Copies of one document reach about 1,000 in xz. Bundles within bundles multiply their ratios.
    BundleExpansion "bundle-expansion" 10_000,
        "Inflated bytes for each byte of a bundle, those of its inner bundles included, once they \
         have passed 256 MiB.";

    // The strongest presets take 64 MiB in xz, 128 MiB in zstd and 256 MiB in 7-Zip.
    DictionaryBytes "dictionary-bytes" 256 * MIB,
        "Bytes in the dictionary of an xz, zstd or 7z decoder.";
}

impl Limit {
    /// The limit with this name, if this version has it.
    pub fn from_name(name: &str) -> Option<Limit> {
        Limit::ALL
            .iter()
            .copied()
            .find(|limit| limit.name() == name)
    }

    /// The most that it can be raised to. Each level of these takes room on the stack, whose
    /// overflow would end the whole run.
    fn ceiling(self) -> u64 {
        match self {
            Limit::Wrapping => 64,
            Limit::BundleDepth => 16,
            _ => u64::MAX,
        }
    }
}

impl fmt::Display for Limit {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        f.pad(self.name())
    }
}

/// A value for every [`Limit`]. The defaults are far above real use.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Limits([u64; Limit::ALL.len()]);

impl Default for Limits {
    fn default() -> Limits {
        Limits(std::array::from_fn(|index| {
            Limit::ALL[index].default_value()
        }))
    }
}

impl Limits {
    /// The value in force.
    pub fn get(&self, limit: Limit) -> u64 {
        self.0[limit as usize]
    }

    /// Raises or lowers one limit. [`Limit::Wrapping`] goes no higher than 64, and
    /// [`Limit::BundleDepth`] than 16.
    pub fn set(&mut self, limit: Limit, value: u64) {
        self.0[limit as usize] = value.min(limit.ceiling());
    }

    /// Fails if `used` is past `limit`.
    #[inline]
    pub(crate) fn check(&self, limit: Limit, used: usize) -> Result<(), Finding> {
        if used as u64 > self.get(limit) {
            Err(self.exceeded(limit))
        } else {
            Ok(())
        }
    }

    /// The finding for input that is past `limit`.
    #[cold]
    pub(crate) fn exceeded(&self, limit: Limit) -> Finding {
        let value = self.get(limit);
        let meaning = limit.meaning().trim_end_matches('.');
        let remark = if value == limit.ceiling() {
            ", which cannot be raised further"
        } else {
            ""
        };
        Finding::new(
            Code::LimitExceeded,
            format!("the input is past the limit {limit}={value} ({meaning}){remark}"),
        )
    }
}

/// Counts what is kept in memory for one container against [`Limit::BufferedBytes`].
pub(crate) struct Budget<'a> {
    limits: &'a Limits,
    spent: usize,
}

impl<'a> Budget<'a> {
    /// What a kept item costs beyond its text: its record, and a finding about it.
    const ITEM: usize = 256;

    pub(crate) fn new(limits: &'a Limits) -> Budget<'a> {
        Budget { limits, spent: 0 }
    }

    /// Pays for `bytes`, and fails if that is more than is left.
    pub(crate) fn spend(&mut self, bytes: usize) -> Result<(), Finding> {
        self.spent = self.spent.saturating_add(bytes);
        self.limits.check(Limit::BufferedBytes, self.spent)
    }

    /// How many bytes are left.
    pub(crate) fn remaining(&self) -> usize {
        let allowed = usize::try_from(self.limits.get(Limit::BufferedBytes));
        allowed.unwrap_or(usize::MAX).saturating_sub(self.spent)
    }

    pub(crate) fn spend_item(&mut self) -> Result<(), Finding> {
        self.spend(Self::ITEM)
    }

    /// Pays for an item that is kept under `name`.
    pub(crate) fn spend_named_item(&mut self, name: &[u8]) -> Result<(), Finding> {
        self.spend_item()?;
        self.spend(name.len())
    }

    /// Copies `text` out of the input, and pays for it.
    pub(crate) fn keep(&mut self, text: &str) -> Result<String, Finding> {
        self.spend(text.len())?;
        Ok(text.to_owned())
    }
}
