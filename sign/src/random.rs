//! Values that cannot be guessed.

/// For a serial number or a nonce.
pub fn number() -> u128 {
    let mut bytes = [0; 16];
    aws_lc_rs::rand::fill(&mut bytes).expect("the system has a source of randomness");
    u128::from_be_bytes(bytes)
}

/// For an Id attribute, which may not start with a digit.
pub fn xml_id() -> String {
    format!("id-{:032x}", number())
}
