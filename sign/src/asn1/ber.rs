//! Splits BER into its values without decoding them, so that each can be kept as it was written.

use x509_parser::asn1_rs::{Any, FromBer};

pub const OCTET_STRING: u8 = 0x04;
pub const SET: u8 = 0x31;
/// The constructed, context-specific tag `[1]`.
pub const CONTEXT_1: u8 = 0xa1;

/// Bounds the work on hostile input, such as the number of signers that each need a token.
const MAX_VALUES: usize = 64;

#[derive(Clone, Copy)]
pub struct Value<'a> {
    /// The first identifier octet.
    pub tag: u8,
    pub content: &'a [u8],
    /// The whole encoding, with its header.
    pub raw: &'a [u8],
}

impl<'a> Value<'a> {
    /// The values inside a constructed one.
    pub fn children(self) -> Option<Vec<Value<'a>>> {
        split(self.content)
    }

    pub fn child(self, index: usize) -> Option<Value<'a>> {
        self.children()?.get(index).copied()
    }
}

/// The values that follow each other in `ber`.
pub fn split(mut ber: &[u8]) -> Option<Vec<Value<'_>>> {
    let mut values = Vec::new();
    while let Some(&tag) = ber.first() {
        if values.len() == MAX_VALUES {
            return None;
        }
        let (rest, any) = Any::from_ber(ber).ok()?;
        values.push(Value {
            tag,
            content: any.data,
            raw: &ber[..ber.len() - rest.len()],
        });
        ber = rest;
    }
    Some(values)
}

/// The value that is the whole of `ber`.
pub fn single(ber: &[u8]) -> Option<Value<'_>> {
    match split(ber)?[..] {
        [value] => Some(value),
        _ => None,
    }
}
