//! Reads the reply of a TSA. It is taken as BER, and the token keeps its bytes.

use anyhow::bail;

use crate::asn1::ber;

const INTEGER: u8 = 0x02;
const GRANTED: u8 = 0;
const GRANTED_WITH_MODS: u8 = 1;

/// A TSTInfo starts with version, policy, messageImprint, serialNumber and genTime.
const REQUIRED_TST_INFO_FIELDS: usize = 5;

/// RFC 3161 section 2.4.2: a TimeStampResp has a token if its status is zero or one.
pub fn granted_token(reply: &[u8]) -> anyhow::Result<&[u8]> {
    let fields = ber::single(reply)
        .and_then(ber::Value::children)
        .unwrap_or_default();
    let status = fields.first().and_then(|status_info| status_info.child(0));
    let Some(&[INTEGER, 1, status]) = status.map(|status| status.raw) else {
        bail!("it did not speak RFC 3161");
    };
    match (status, &fields[..]) {
        (GRANTED | GRANTED_WITH_MODS, [_, token]) => Ok(token.raw),
        _ => bail!("it gave no token, and the status {status}"),
    }
}

/// Whether the token's TSTInfo has `nonce`, which is an encoded INTEGER.
pub fn has_nonce(token: &[u8], nonce: &[u8]) -> bool {
    let tst_info = encapsulated_content(token).unwrap_or_default();
    let fields = ber::single(&tst_info)
        .and_then(ber::Value::children)
        .unwrap_or_default();
    // The nonce is the only INTEGER among the optional fields.
    fields
        .iter()
        .skip(REQUIRED_TST_INFO_FIELDS)
        .any(|field| field.raw == nonce)
}

fn encapsulated_content(token: &[u8]) -> Option<Vec<u8>> {
    let content = ber::single(token)?.child(1)?;
    let signed_data = ber::single(content.content)?;
    let encap_content_info = signed_data.child(2)?;
    let e_content = encap_content_info.child(1)?.child(0)?;
    if e_content.tag == ber::OCTET_STRING {
        return Some(e_content.content.to_vec());
    }
    // BER may cut a string into segments.
    let segments = e_content.children()?;
    Some(
        segments
            .iter()
            .flat_map(|segment| segment.content)
            .copied()
            .collect(),
    )
}

#[cfg(test)]
mod tests {
    use super::*;

    fn token_of(reply: &str) -> Result<String, String> {
        let reply = hex::decode(reply).unwrap();
        granted_token(&reply)
            .map(hex::encode)
            .map_err(|error| error.to_string())
    }

    #[test]
    fn only_a_granted_reply_gives_its_token() {
        assert_eq!(token_of("300730030201003000").unwrap(), "3000");
        assert_eq!(token_of("300730030201013000").unwrap(), "3000");
        assert!(
            token_of("300730030201023000")
                .unwrap_err()
                .ends_with("status 2")
        );
        assert!(
            token_of("30053003020100")
                .unwrap_err()
                .ends_with("status 0")
        );
        assert!(token_of("3c68746d6c3e").unwrap_err().ends_with("RFC 3161"));
    }

    #[test]
    fn the_nonce_is_found_in_a_segmented_string_and_is_not_the_serial_number() {
        // A TSTInfo with the serial number 7 and the nonce 9, in two segments.
        let segments = "0402300f040f020101050005000201070500020109";
        let signed_data = format!("30800500050030800500a0802480{segments}0000000000000000");
        let token = hex::decode(format!("30800500a080{signed_data}00000000")).unwrap();
        assert!(has_nonce(&token, &[2, 1, 9]));
        assert!(!has_nonce(&token, &[2, 1, 7]));
    }
}
