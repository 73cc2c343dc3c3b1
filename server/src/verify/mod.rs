//! Verification (section 6): finds the signature and its data in a request, and has the engine judge them.

mod outputs;
mod verdict;

use sigsweep_engine::service::{self as engine, Data, Input};
use sigsweep_engine::{Format, Report};

use crate::message::{
    AugmentedSignature, DocumentWithSignature, InputDocuments, Response, SignatureObject,
    SignaturePtr, UseVerificationTime, VerifyOptions, VerifyRequest, bytes_of,
};
use crate::outcome::{Minor, Outcome, Result};
use crate::service::Call;
use crate::stamp::Stamping;
use crate::{tree, xpath};

/// The signatures to verify, and where they were.
struct Subject<'a> {
    bytes: &'a [u8],
    /// Its place among the Documents, if it is one.
    document: Option<usize>,
    /// The number of the one element that a pointer selects.
    element: Option<u64>,
}

pub fn verify(request: &VerifyRequest, call: &Call<'_>) -> Result<Response> {
    let (inputs, defaults) = (
        InputDocuments::of(&request.inputs)?,
        VerifyOptions::default(),
    );
    let options = request.options.as_ref().unwrap_or(&defaults);
    let stamps = Stamping::each(
        options
            .return_timestamped
            .iter()
            .chain(&options.add_timestamp),
        options.nonce,
        call,
    )?;
    let subject = find_subject(&request.signatures, inputs)?;
    let question = question(&subject, inputs, options, call)?;
    let answer = engine::verify(call.verifier, subject.bytes, &question);

    let is_cms = matches!(
        answer.report.format,
        Some(Format::Cms | Format::TimestampToken)
    );
    if is_cms
        && (question.inputs.len() > 1 || !inputs.transformed.is_empty() || !answer.uses_all_inputs)
    {
        let rule = "a detached CMS signature takes one Document or DocumentHash, and an attached one takes none";
        return Err(Outcome::bad_request(rule));
    }
    let outcome = verdict::of(&answer, options.time.as_ref().and_then(|time| time.time));
    let mut outputs = outputs::of(&answer, options, question.at, verdict::is_good(&outcome))?;
    for stamping in stamps.into_iter().filter(|_| verdict::is_good(&outcome)) {
        outputs.timestamped.push(timestamped(
            &stamping,
            &subject,
            &answer.report,
            !request.signatures.is_empty(),
        )?);
    }
    let has_outputs = outputs.has_any();
    Ok(Response {
        outputs: has_outputs.then_some(outputs),
        ..outcome.into()
    })
}

fn find_subject<'a>(
    signatures: &'a [SignatureObject],
    inputs: &'a InputDocuments,
) -> Result<Subject<'a>> {
    let whole = |index: usize| {
        Ok(Subject {
            bytes: bytes_of(&inputs.documents[index].data)?,
            document: Some(index),
            element: None,
        })
    };
    match signatures {
        [] if inputs.count() == 1 && inputs.documents.len() == 1 => whole(0),
        [] => Err(Outcome::bad_request(
            "without a SignatureObject there must be exactly one Document",
        )),
        [
            SignatureObject {
                data: data @ Some(_),
                pointer: None,
                ..
            },
        ] => Ok(Subject {
            bytes: bytes_of(data)?,
            document: None,
            element: None,
        }),
        [
            SignatureObject {
                data: None,
                pointer: Some(pointer),
                ..
            },
        ] => {
            let subject = whole(inputs.position(&pointer.data)?)?;
            Ok(Subject {
                element: follow(pointer, subject.bytes)?,
                ..subject
            })
        }
        [_] => Err(Outcome::bad_request(
            "a SignatureObject must have either a Base64Signature or a SignaturePtr",
        )),
        _ => Err(Outcome::not_supported("more than one SignatureObject")),
    }
}

fn follow(pointer: &SignaturePtr, xml: &[u8]) -> Result<Option<u64>> {
    const XPATH: [&str; 2] = [
        "http://www.w3.org/TR/2010/REC-xpath20-20101214/",
        "http://www.w3.org/TR/1999/REC-xpath-19991116",
    ];
    if pointer
        .language
        .as_deref()
        .is_some_and(|language| !XPATH.contains(&language))
    {
        return Err(Outcome::not_supported("this XPathQualifier"));
    }
    let Some(path) = &pointer.path else {
        return Ok(None);
    };
    let document = tree::parse_input(xml)?;
    if document.root_element().tag_name().name() == "SignedDoc" {
        return Err(Outcome::not_supported(
            "an XPath into a DigiDoc, which is verified as a whole,",
        ));
    }
    match xpath::select(&document, path, &pointer.prefixes)? {
        element if element.has_tag_name((tree::DSIG, "Signature")) => {
            Ok(Some(tree::number(element)))
        }
        _ => Err(Outcome::refusal(
            Minor::InappropriateSignature,
            "the XPath does not select a Signature",
        )),
    }
}

fn question<'a>(
    subject: &Subject<'_>,
    inputs: &'a InputDocuments,
    options: &'a VerifyOptions,
    call: &Call<'_>,
) -> Result<engine::Request<'a>> {
    const MOST_KEY_INFO: usize = 256;
    let at = match options.time {
        Some(UseVerificationTime {
            is_now: Some(true),
            time: Some(_),
        }) => {
            return Err(Outcome::bad_request(
                "UseVerificationTime has both a current and a specific time",
            ));
        }
        Some(UseVerificationTime {
            time: Some(time), ..
        }) => time,
        _ => call.now,
    };
    if options.key_info.len() > MOST_KEY_INFO {
        return Err(Outcome::not_supported(
            "more than 256 items of AdditionalKeyInfo",
        ));
    }
    let mut question = engine::Request {
        inputs: supplied(inputs, subject.document)?,
        signature: subject.element,
        reports_manifests: options.verify_manifests == Some(true),
        ..engine::Request::at(at)
    };
    for info in &options.key_info {
        let lists = [
            &mut question.certificates,
            &mut question.crls,
            &mut question.responses,
        ];
        for (data, list) in [&info.certificate, &info.crl, &info.response]
            .into_iter()
            .zip(lists)
        {
            list.extend(data.is_some().then(|| bytes_of(data)).transpose()?);
        }
    }
    Ok(question)
}

/// Every input but the document that holds the signature.
fn supplied(inputs: &InputDocuments, holder: Option<usize>) -> Result<Vec<Input<'_>>> {
    let mut supplied = Vec::new();
    for (_, it) in inputs
        .documents
        .iter()
        .enumerate()
        .filter(|&(index, _)| Some(index) != holder)
    {
        let data = Data::Document(bytes_of(&it.data)?);
        supplied.push(Input {
            uri: it.uri.as_deref(),
            kind: it.kind.as_deref(),
            position: None,
            data,
        });
    }
    for it in &inputs.transformed {
        let data = Data::Transformed(bytes_of(&it.data)?);
        supplied.push(Input {
            uri: it.uri.as_deref(),
            kind: it.kind.as_deref(),
            position: it.position,
            data,
        });
    }
    for it in &inputs.hashes {
        let data = Data::Digests(it.listed()?);
        supplied.push(Input {
            uri: it.uri.as_deref(),
            kind: it.kind.as_deref(),
            position: it.position,
            data,
        });
    }
    if supplied.iter().filter(|input| input.uri.is_none()).count() > 1 {
        return Err(Outcome::refusal(
            Minor::MoreThanOneRefUriOmitted,
            "only one input may lack a RefURI",
        ));
    }
    Ok(supplied)
}

/// Section 6.3.2: the signature comes back in the form in which it came.
fn timestamped(
    stamping: &Stamping<'_>,
    subject: &Subject<'_>,
    report: &Report,
    has_object: bool,
) -> Result<AugmentedSignature> {
    let mut output = AugmentedSignature {
        kind: Some(stamping.kind.uri().to_owned()),
        ..Default::default()
    };
    match (report.format, subject.document) {
        (Some(Format::Cms), _) => {
            output.signatures.push(SignatureObject::holding(
                stamping.add_to_cms(subject.bytes)?,
                crate::sign::CMS_TYPE,
            ));
        }
        (Some(Format::XmlSignature), None) => {
            output.signatures.push(SignatureObject::holding(
                stamping.add_to_only(subject.bytes, None)?.0,
                "application/xml",
            ));
        }
        (Some(Format::XmlSignature), Some(_)) => {
            let (xml, signature) = stamping.add_to_only(subject.bytes, subject.element)?;
            let (document, pointer) = DocumentWithSignature::with_pointer(xml, signature, None);
            output.documents.push(document);
            output.signatures.extend(has_object.then_some(pointer));
        }
        _ => {
            return Err(Outcome::not_supported(
                "time-stamping anything but an XML or CMS signature",
            ));
        }
    }
    Ok(output)
}
