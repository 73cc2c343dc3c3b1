//! Verification as a service does it: with the documents and the evidence of a request.

use sigsweep_corpus::cms::{SignedData, SignerInfo};
use sigsweep_corpus::pki::{Crl, Signer};
use sigsweep_corpus::{Digest, VALIDATION_TIME};
use sigsweep_engine::{
    DocumentContent, InputDocument, RequestInputs, RequestReport, Timestamp, Verdict, Verifier,
};

use crate::support::*;

const LETTER: &[u8] = b"The parties agree.";
const SHA256: &str = "http://www.w3.org/2001/04/xmlenc#sha256";
const SHA512: &str = "http://www.w3.org/2001/04/xmlenc#sha512";

fn detached_signature(signer: Signer) -> Vec<u8> {
    let description = SignedData {
        detached: true,
        ..SignedData::new(LETTER, SignerInfo::new(signer))
    };
    description.build()
}

fn request_with(content: DocumentContent<'_>) -> RequestInputs<'_> {
    let time = Timestamp::from_unix(VALIDATION_TIME.unix_timestamp());
    let mut request = RequestInputs::at(time.unwrap());
    request.documents.push(InputDocument::new(content));
    request
}

fn verify_detached(request: &RequestInputs<'_>) -> RequestReport {
    let signer = Signer::with_crl(&PKI, PKI.modern_signer(0));
    // This verifier has no time of its own, so that of the request must be used.
    Verifier::new(&TRUST).verify_request(&detached_signature(signer), request)
}

#[test]
fn a_document_counts_whole_or_as_its_digest() {
    let digest = Digest::Sha256.of(LETTER);
    let digests = DocumentContent::Digests(vec![(SHA512, &[0; 64]), (SHA256, &digest)]);
    for content in [DocumentContent::Whole(LETTER), digests] {
        let answer = verify_detached(&request_with(content));
        assert_eq!(answer.report.verdict, Verdict::Valid);
        assert!(answer.uses_all_documents && !answer.lacks_digest);
    }
    let forged = verify_detached(&request_with(DocumentContent::Whole(b"They do not.")));
    assert_eq!(errors(&forged.report), ["data-digest-mismatch"]);
}

#[test]
fn a_digest_by_another_algorithm_is_told_apart_from_a_missing_document() {
    let digest = Digest::Sha512.of(LETTER);
    let mut request = request_with(DocumentContent::Digests(vec![(SHA512, &digest)]));
    let answer = verify_detached(&request);
    assert_eq!(errors(&answer.report), ["detached-file-missing"]);
    assert!(answer.lacks_digest);

    request.documents.clear();
    let answer = verify_detached(&request);
    assert_eq!(errors(&answer.report), ["detached-file-missing"]);
    assert!(!answer.lacks_digest);
}

#[test]
fn a_document_that_nothing_signed_is_reported() {
    let request = request_with(DocumentContent::Whole(LETTER));
    let answer = VERIFIER.verify_request(good().as_bytes(), &request);
    assert_eq!(answer.report.verdict, Verdict::Valid);
    assert!(!answer.uses_all_documents);
}

#[test]
fn a_request_can_bring_the_revocation_data() {
    let signature = detached_signature(Signer::new(PKI.modern_signer(0)));
    let mut request = request_with(DocumentContent::Whole(LETTER));
    let answer = VERIFIER.verify_request(&signature, &request);
    assert_eq!(errors(&answer.report), ["revocation-missing"]);

    let crl = Crl::default().sign(PKI.issuer());
    request.crls.push(&crl);
    let answer = VERIFIER.verify_request(&signature, &request);
    assert_eq!(answer.report.verdict, Verdict::Valid);
}
