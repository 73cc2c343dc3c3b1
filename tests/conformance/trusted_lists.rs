//! Estonia's test lists.

use std::fs;

use sigsweep_engine::{TrustStore, Verdict, Verifier};

use super::folder;
use crate::support::edit;

#[test]
#[ignore = "needs the public cases"]
fn a_signed_list_makes_its_services_trusted() {
    let lists = folder("asic").join("trusted-lists");
    let mut trust = TrustStore::default();
    let list = fs::read_to_string(lists.join("EE_T.xml")).unwrap();
    assert!(
        trust.add_bytes(list.as_bytes(), "list").is_err(),
        "no signer was named"
    );
    trust
        .add_list_signer(lists.join("test-tsl-signer.pem"))
        .unwrap();
    assert!(
        trust
            .add_bytes(
                edit(&list, "Svcstatus/undersupervision", "Svcstatus/granted").as_bytes(),
                "list"
            )
            .is_err()
    );
    assert!(
        trust
            .add_path(lists.join("test-lotl.xml"))
            .unwrap_err()
            .to_string()
            .contains("points to others")
    );
    assert!(trust.entries().is_empty());

    trust.add_bytes(list.as_bytes(), "list").unwrap();
    let verify = |name| Verifier::new(&trust).verify_file(folder("asic").join("files").join(name));
    for name in [
        "TEST_ESTEID2018_ASiC-E_XAdES_LT.sce",
        "test_of_OCSP_responder_2020.bdoc",
        "ValidAsics.asics",
    ] {
        let report = verify(name);
        assert_eq!(
            report.verdict,
            Verdict::Valid,
            "{name}: {:?}",
            report.all_findings().collect::<Vec<_>>()
        );
    }
    // Its CA has the name of a listed one.
    assert_ne!(verify("SS-4_teadmataCA.4.asice").verdict, Verdict::Valid);
}
