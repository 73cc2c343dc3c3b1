//! The kinds of file that an archive holds besides its containers.

use super::verdict::vocabulary;

vocabulary! {
    /// What a file is, as far as its name or its content tells.
    FileKind {
        /// A signed container of a format that is read.
        Container = "container",
        /// A bundle of a kind that is opened.
        Bundle = "bundle",
        /// XML that was not searched for signatures.
        Xml = "xml",
        /// A PDF document, whose signatures are not read.
        Pdf = "pdf",
        /// A mail message or a mailbox, whose attachments are not read.
        Mail = "mail",
        /// A rar bundle, which is not opened.
        Rar = "rar",
        /// An encrypted file, bundle or member of a bundle.
        Encrypted = "encrypted",
        /// A bundle of another kind that is not opened, or one without a bundle's name that could
        /// not be.
        OtherBundle = "other-bundle",
        /// An office document with signatures of its own, which are not read.
        SignedOffice = "signed-office",
        /// It resembles a container, but is encoded, quoted in other markup, or damaged at its
        /// start.
        Lookalike = "lookalike",
        /// A file whose name does not tell what it is, and that was not read.
        Unknown = "unknown",
        /// A file or folder that a pattern leaves out.
        Excluded = "excluded",
        /// XML that was searched, and has no signature.
        UnsignedXml = "unsigned-xml",
        /// An office document.
        Office = "office",
        /// An image.
        Image = "image",
        /// Certificates, revocation lists or keys.
        Certificates = "certificates",
        /// A SQLite database.
        Database = "database",
        /// What macOS notes about another file.
        MacosMetadata = "macos-metadata",
        /// A link with no bytes of its own, a pipe, a socket or a device.
        Link = "link",
        /// Anything else.
        Other = "other",
    }
}

impl FileKind {
    /// Whether passing over a file of this kind may leave a signature unchecked.
    pub fn may_hold_signatures(self) -> bool {
        use FileKind::*;
        matches!(
            self,
            Container
                | Bundle
                | Xml
                | Pdf
                | Mail
                | Rar
                | Encrypted
                | OtherBundle
                | SignedOffice
                | Lookalike
                | Unknown
        )
    }
}
