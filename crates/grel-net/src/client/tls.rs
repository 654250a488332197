//! Why a secure connection failed, in plain words.

use rustls::{AlertDescription, CertificateError, Error};

const UNTRUSTED: &str = "its certificate is not from an authority that this computer trusts, or the server leaves out \
    a certificate in between; if your institution or its proxy has its own authority, put that one's certificate in a \
    file and name it in the variable SSL_CERT_FILE";

pub(super) fn explain(error: &Error) -> String {
    let words = match error {
        Error::InvalidCertificate(error) => return explain_certificate(error),
        Error::InvalidMessage(_) => {
            "the server does not speak HTTPS on that port; its address may need http:// in place of https://"
        }
        Error::PeerIncompatible(_)
        | Error::AlertReceived(AlertDescription::ProtocolVersion | AlertDescription::InsufficientSecurity) => {
            "the server offers only old encryption, and grel needs TLS 1.2 or later"
        }
        Error::AlertReceived(AlertDescription::HandshakeFailure) => {
            "the server would not agree on encryption; it may offer only old kinds, or want a certificate from you"
        }
        Error::AlertReceived(AlertDescription::CertificateRequired | AlertDescription::BadCertificate) => {
            "the server wants a certificate from you, which grel cannot send"
        }
        Error::AlertReceived(AlertDescription::UnrecognisedName) => {
            "the server has no site of that name; check the address"
        }
        _ => return format!("the encrypted exchange with the server broke down ({error})"),
    };
    words.to_owned()
}

fn explain_certificate(error: &CertificateError) -> String {
    let words = match error {
        CertificateError::UnknownIssuer | CertificateError::BadSignature => UNTRUSTED,
        CertificateError::Expired | CertificateError::ExpiredContext { .. } => {
            "its certificate has expired; unless this computer's clock is wrong, only the site's owner can fix that"
        }
        CertificateError::NotValidYet | CertificateError::NotValidYetContext { .. } => {
            "its certificate is not valid yet; check this computer's clock"
        }
        CertificateError::NotValidForName | CertificateError::NotValidForNameContext { .. } => {
            "its certificate is for another host name; check the address, since the site may have moved"
        }
        CertificateError::Revoked => "its certificate has been withdrawn; only the site's owner can fix that",
        // rustls has no name of its own for this one, which is what `openssl req -x509` makes.
        CertificateError::Other(cause) if format!("{cause:?}").contains("CaUsedAsEndEntity") => {
            "its certificate is self-signed, and marked as an authority's; the site's owner must make one for a server"
        }
        _ => return format!("its certificate cannot be accepted ({error})"),
    };
    words.to_owned()
}
