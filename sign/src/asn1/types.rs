//! The ASN.1 types that CMS and RFC 3161 share.

use std::cmp::Ordering;
use std::time::Duration;

use const_oid::ObjectIdentifier;
use der::asn1::{Null, SetOfVec};
use der::{DateTime, DerOrd, Encode, EncodeValue, ErrorKind, Length, Writer};
use sigsweep_engine::Timestamp;

/// Gives structs the tag SEQUENCE. `derive(Sequence)` would also want to decode them, and these
/// are only ever written.
macro_rules! sequences {
    ($($name:ty),+ $(,)?) => {$(
        impl der::FixedTag for $name {
            const TAG: der::Tag = der::Tag::Sequence;
        }
    )+};
}
pub(crate) use sequences;

#[derive(EncodeValue)]
pub struct AlgorithmIdentifier {
    pub algorithm: ObjectIdentifier,
    pub parameters: Option<Null>,
}

sequences!(AlgorithmIdentifier);

/// Values that are encoded already, and are written out byte for byte.
///
/// A certificate, a token or a part of someone else's signature may be in BER, and encoding it
/// anew could break a signature over it.
#[derive(Clone, Debug)]
pub struct Encoded(Vec<u8>);

impl Encoded {
    pub fn verbatim(bytes: impl Into<Vec<u8>>) -> Encoded {
        Encoded(bytes.into())
    }

    pub fn from_value(value: &impl Encode) -> der::Result<Encoded> {
        value.to_der().map(Encoded)
    }
}

impl Encode for Encoded {
    fn encoded_len(&self) -> der::Result<Length> {
        Length::try_from(self.0.len())
    }

    fn encode(&self, writer: &mut impl Writer) -> der::Result<()> {
        writer.write(&self.0)
    }
}

impl DerOrd for Encoded {
    fn der_cmp(&self, other: &Encoded) -> der::Result<Ordering> {
        Ok(self.0.cmp(&other.0))
    }
}

/// A SET OF, which DER sorts by the encodings of its members.
pub fn set_of(members: impl IntoIterator<Item = Encoded>) -> der::Result<SetOfVec<Encoded>> {
    SetOfVec::try_from(Vec::from_iter(members))
}

pub fn date_time(time: Timestamp) -> der::Result<DateTime> {
    let seconds = u64::try_from(time.unix()).map_err(|_| ErrorKind::DateTime)?;
    DateTime::from_unix_duration(Duration::from_secs(seconds))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_set_is_sorted_and_keeps_equal_members() {
        let members = [[5, 0], [4, 0], [5, 0]].map(Encoded::verbatim);
        let der = set_of(members).unwrap().to_der().unwrap();
        assert_eq!(hex::encode(der), "3106040005000500");
    }
}
