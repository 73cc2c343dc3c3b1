//! 7z bundles. Their members lie in blocks, each of which is compressed as one stream.

use std::io::{self, BufReader, Read};
use std::ops::ControlFlow;

use sevenz_rust2::{Archive, ArchiveEntry, BlockDecoder, EncoderMethod, Error, Password};

use super::exact::ExactLength;
use super::{BundleReader, Member, MemberBody, Visit};
use crate::input::Blob;
use crate::input::expansion::ExpansionMeter;
use crate::input::inflate::decoder_kibibytes;
use crate::limits::{Limit, Limits};
use crate::report::{Code, Finding};

/// Whether it is encrypted together with its directory.
pub(crate) fn has_encrypted_header(bundle: &Blob<'_>, limits: &Limits) -> bool {
    read_directory(bundle, limits).is_err_and(|error| needs_password(&error))
}

fn read_directory(bundle: &Blob<'_>, limits: &Limits) -> Result<Archive, Error> {
    /// The directory is compressed too, with a dictionary of up to 8 MiB that must fit in this.
    const LEAST: u64 = 10 << 20;
    // Each byte of a crafted directory can cost a hundred in memory, so only a large bundle may
    // have a large one.
    let buffered = limits.get(Limit::BufferedBytes);
    let most = (bundle.len() / 4).clamp(buffered / 8, buffered).max(LEAST);
    let kibibytes = usize::try_from(most >> 10).unwrap_or(usize::MAX);
    Archive::read_with_memory_limit(&mut bundle.reader(), &Password::empty(), kibibytes)
}

/// A block that cannot be decoded does not keep the later ones from being read.
pub(super) fn read(
    bundle: &Blob<'_>,
    reader: &BundleReader<'_>,
    visit: Visit<'_>,
) -> Result<(), Finding> {
    let archive = read_directory(bundle, reader.limits).map_err(|error| match error {
        Error::MaxMemLimited { .. } => reader
            .limits
            .exceeded(Limit::BufferedBytes)
            .within("the 7z directory"),
        other => explain(other, reader.limits),
    })?;
    let mut outcome = Ok(());
    for (index, entry) in archive.files.iter().enumerate() {
        let streams = &archive.stream_map;
        let flow = if !entry.has_stream {
            offer(entry, MemberBody::Streamed(&mut io::empty()), visit)
        } else if archive.is_file_encrypted(index) {
            offer(entry, MemberBody::Encrypted, visit)
        } else if let Some(&Some(block)) = streams.file_block_index.get(index) {
            // A block's members are all visited when its first one is reached.
            if streams.block_first_file_index.get(block) != Some(&index) {
                continue;
            }
            read_block(bundle, &archive, block, reader, visit).unwrap_or_else(|cause| {
                outcome = Err(cause);
                ControlFlow::Continue(())
            })
        } else {
            offer(entry, MemberBody::Unreadable(super::cut_short()), visit)
        };
        if flow.is_break() {
            break;
        }
    }
    outcome
}

/// Decodes one block, and visits each of its members.
fn read_block(
    bundle: &Blob<'_>,
    archive: &Archive,
    block: usize,
    reader: &BundleReader<'_>,
    visit: Visit<'_>,
) -> Result<ControlFlow<()>, Finding> {
    let limits = reader.limits;
    let meter = ExpansionMeter::of_member(Some(&reader.meter));
    let mut source = meter.input(BufReader::new(bundle.reader()));
    let password = Password::empty();
    let memory = decoder_kibibytes(limits) as usize;
    let threads = 1;
    let decoder = BlockDecoder::new_with_memory_limit(
        threads,
        memory,
        block,
        archive,
        &password,
        &mut source,
    );
    let mut left = decoder
        .entries()
        .iter()
        .filter(|entry| entry.has_stream)
        .count();
    let mut flow = ControlFlow::Continue(());
    let mut each = |entry: &ArchiveEntry, data: &mut dyn Read| {
        if !entry.has_stream {
            return Ok(true);
        }
        let mut data = ExactLength::new(meter.output(data, limits), entry.size);
        flow = offer(entry, MemberBody::Streamed(&mut data), visit);
        left -= 1;
        // Nothing follows the last member, so the rest of one that is passed over need not be
        // decoded.
        let goes_on = flow.is_continue() && left > 0;
        if goes_on {
            data.skip_rest().map_err(io::Error::from)?;
            meter.restart();
        }
        Ok(goes_on)
    };
    decoder
        .for_each_entries(&mut each)
        .map_err(|error| explain(error, limits))?;
    Ok(flow)
}

/// Visits `entry`, unless it is a folder or marks a deletion.
fn offer(entry: &ArchiveEntry, body: MemberBody<'_>, visit: Visit<'_>) -> ControlFlow<()> {
    // p7zip keeps a Unix mode in the upper half of the attributes.
    const FILE_TYPE: u32 = 0o170_000 << 16;
    const SYMBOLIC_LINK: u32 = 0o120_000 << 16;
    if !entry.has_stream && (entry.is_directory || entry.is_anti_item) {
        return ControlFlow::Continue(());
    }
    let is_link = entry.windows_attributes & FILE_TYPE == SYMBOLIC_LINK;
    let name = entry.name.replace('\\', "/");
    let body = if is_link { MemberBody::NotAFile } else { body };
    visit(Member::new(name.as_bytes(), entry.size, body))
}

fn needs_password(error: &Error) -> bool {
    match error {
        Error::PasswordRequired => true,
        Error::UnsupportedCompressionMethod(method) => {
            method == EncoderMethod::AES256_SHA256.name()
        }
        _ => false,
    }
}

/// Says what a failure of the 7z library means.
fn explain(error: Error, limits: &Limits) -> Finding {
    if needs_password(&error) {
        return Finding::new(Code::UnknownFormat, "the 7z bundle is encrypted");
    }
    match error {
        Error::Io(error, _) => super::damaged(error).within("cannot read the 7z bundle"),
        Error::MaxMemLimited { .. } => limits.exceeded(Limit::DictionaryBytes),
        Error::UnsupportedCompressionMethod(method) => Finding::new(
            Code::UnknownFormat,
            format!("the 7z bundle uses the method {method:?}, which is not read"),
        ),
        other => Finding::new(
            Code::BundleDamaged,
            format!("cannot read the 7z bundle: {other}"),
        ),
    }
}
