"""Certificates that `lightpathctl cert` would not issue."""
import datetime
import ipaddress
import time

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

CLIENT = ExtendedKeyUsageOID.CLIENT_AUTH
SERVER = ExtendedKeyUsageOID.SERVER_AUTH


def issue(site, file, *common_names, issuer="ca", valid=(-60, 3600),
          usages=(CLIENT,), authority=False, key=None):
    """Writes pki/FILE.crt and .key, and returns the Unix time of expiry.

    `valid` is in seconds from now.  With no `issuer` it signs itself.
    """
    key = key or ec.generate_private_key(ec.SECP256R1())
    subject = x509.Name(
        [x509.NameAttribute(NameOID.ORGANIZATION_NAME, "test")]
        + [x509.NameAttribute(NameOID.COMMON_NAME, n) for n in common_names])
    signer, signer_name = key, subject
    if issuer:
        signer = serialization.load_pem_private_key(
            (site.pki / f"{issuer}.key").read_bytes(), None)
        signer_name = x509.load_pem_x509_certificate(
            (site.pki / f"{issuer}.crt").read_bytes()).subject

    times = [int(time.time()) + offset for offset in valid]
    builder = x509.CertificateBuilder(
        signer_name, subject, key.public_key(), x509.random_serial_number(),
        *map(datetime.datetime.utcfromtimestamp, times)
    ).add_extension(x509.BasicConstraints(authority, None), True)
    if not authority:
        builder = builder.add_extension(x509.ExtendedKeyUsage(usages), False)
        builder = builder.add_extension(
            x509.SubjectAlternativeName([
                x509.DNSName("localhost"),
                x509.IPAddress(ipaddress.ip_address("127.0.0.1"))]), False)

    pem = serialization.Encoding.PEM
    (site.pki / f"{file}.crt").write_bytes(
        builder.sign(signer, hashes.SHA256()).public_bytes(pem))
    (site.pki / f"{file}.key").write_bytes(key.private_bytes(
        pem, serialization.PrivateFormat.PKCS8, serialization.NoEncryption()))
    return times[1]
