"""The controller's certificate, and those of the clients that it trusts."""

from __future__ import annotations

import datetime
import ipaddress
import logging
import socket
from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

from cryptography import x509
from cryptography.hazmat.primitives import hashes, serialization
from cryptography.hazmat.primitives.asymmetric import rsa
from cryptography.x509.oid import ExtendedKeyUsageOID, NameOID

from plc.files.diagnostics import InputError
from plc.services.users import write_private

LIFETIME = datetime.timedelta(days=5 * 365)

log = logging.getLogger("plc")


class Identity(NamedTuple):
    """A certificate with its private key."""

    certificate: x509.Certificate
    key: rsa.RSAPrivateKey

    @classmethod
    def make(cls, name: str, hosts: Iterable[str] = ()) -> Identity:
        """Self-signed, with what OPC UA asks of an application's certificate."""
        key, now = rsa.generate_private_key(65537, 2048), datetime.datetime.now(datetime.UTC)
        subject = x509.Name(
            [
                x509.NameAttribute(NameOID.COMMON_NAME, name[:64]),
                x509.NameAttribute(NameOID.ORGANIZATION_NAME, "Nasmyth"),
            ]
        )
        names = [
            x509.UniformResourceIdentifier(application_uri(name)),
            *map(_host_name, dict.fromkeys(hosts)),
        ]
        purposes = [ExtendedKeyUsageOID.SERVER_AUTH, ExtendedKeyUsageOID.CLIENT_AUTH]
        usage = x509.KeyUsage(
            digital_signature=True,
            content_commitment=True,
            key_encipherment=True,
            data_encipherment=True,
            key_agreement=False,
            key_cert_sign=True,
            crl_sign=False,
            encipher_only=False,
            decipher_only=False,
        )
        certificate = (
            x509.CertificateBuilder(subject, subject, key.public_key(), x509.random_serial_number())
            .not_valid_before(now - datetime.timedelta(days=1))
            .not_valid_after(now + LIFETIME)
            .add_extension(x509.SubjectAlternativeName(names), critical=False)
            .add_extension(x509.BasicConstraints(ca=False, path_length=None), critical=True)
            .add_extension(usage, critical=True)
            .add_extension(x509.ExtendedKeyUsage(purposes), critical=False)
            .add_extension(x509.SubjectKeyIdentifier.from_public_key(key.public_key()), critical=False)
            .add_extension(
                x509.AuthorityKeyIdentifier.from_issuer_public_key(key.public_key()), critical=False
            )
            .sign(key, hashes.SHA256())
        )
        return cls(certificate, key)

    @classmethod
    def read(cls, certificate_file: Path, key_file: Path) -> Identity:
        """Raises `InputError`."""
        certificate = read_certificate(certificate_file)
        try:
            key = serialization.load_pem_private_key(_bytes(key_file), None)
        except (ValueError, TypeError):
            raise InputError(f"{key_file}: holds no private key in PEM form without a password") from None
        if not isinstance(key, rsa.RSAPrivateKey) or key.public_key() != certificate.public_key():
            raise InputError(f"{key_file}: is not the RSA key of {certificate_file}")
        identity = cls(certificate, key)
        if not identity.uri:
            raise InputError(f"{certificate_file}: has no application URI among its alternative names")
        return identity

    @property
    def uri(self) -> str:
        return next(iter(self._names().get_values_for_type(x509.UniformResourceIdentifier)), "")

    @property
    def hosts(self) -> list[str]:
        addresses = self._names().get_values_for_type(x509.IPAddress)
        return [*self._names().get_values_for_type(x509.DNSName), *map(str, addresses)]

    @property
    def key_pem(self) -> bytes:
        form = serialization.PrivateFormat.PKCS8
        return self.key.private_bytes(serialization.Encoding.PEM, form, serialization.NoEncryption())

    def _names(self) -> x509.SubjectAlternativeName:
        try:
            return self.certificate.extensions.get_extension_for_class(x509.SubjectAlternativeName).value
        except x509.ExtensionNotFound:
            return x509.SubjectAlternativeName([])


class Keys:
    """The files in a state folder's `security`."""

    def __init__(self, state: Path) -> None:
        folder = state / "security"
        self.certificate, self.key, self.trusted = (
            folder / "certificate.pem",
            folder / "key.pem",
            folder / "trusted",
        )

    def identity(self) -> Identity | None:
        """None before `plc secure`. Raises `InputError`."""
        return Identity.read(self.certificate, self.key) if self.certificate.exists() else None

    def create(self, name: str, hosts: Iterable[str]) -> Identity:
        identity = Identity.make(name, [*hosts, socket.gethostname(), "localhost", "127.0.0.1", "::1"])
        write_private(self.key, identity.key_pem)
        write_private(self.certificate, identity.certificate.public_bytes(serialization.Encoding.PEM))
        return identity

    def trusts(self, client: bytes) -> bool:
        """Any client, until there is a folder `trusted`; then only those in it, while they are valid."""
        if not self.trusted.exists():
            return True
        for path in self.trusted.iterdir():
            try:
                known = read_certificate(path)
            except InputError as error:
                log.warning("%s", error)
                continue
            if client.startswith(der(known)):  # a chain may follow it
                return (
                    known.not_valid_before_utc
                    <= datetime.datetime.now(datetime.UTC)
                    <= known.not_valid_after_utc
                )
        return False


def application_uri(name: str) -> str:
    return f"urn:{socket.gethostname()}:nasmyth:{name}"


def read_certificate(path: Path) -> x509.Certificate:
    """PEM or DER. Raises `InputError`."""
    data = _bytes(path)
    try:
        return (
            x509.load_pem_x509_certificate(data)
            if b"-----BEGIN" in data
            else x509.load_der_x509_certificate(data)
        )
    except ValueError:
        raise InputError(f"{path}: is not a certificate in PEM or DER form") from None


def der(certificate: x509.Certificate) -> bytes:
    return certificate.public_bytes(serialization.Encoding.DER)


def fingerprint(certificate: x509.Certificate) -> str:
    return certificate.fingerprint(hashes.SHA256()).hex(":").upper()


def _bytes(path: Path) -> bytes:
    try:
        return path.read_bytes()
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None


def _host_name(host: str) -> x509.GeneralName:
    try:
        return x509.IPAddress(ipaddress.ip_address(host))
    except ValueError:
        if host and host.isascii() and all(c.isalnum() or c in ".-_" for c in host):
            return x509.DNSName(host.lower())
        raise InputError(f"{host!r} is not a host's name or address") from None
