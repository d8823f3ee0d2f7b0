"""No signature, envelope or revocation list kills a process. `make fuzz` tries many more."""

import os
import random
from contextlib import suppress

import psutil
import pytest

from portal.crypto import certificates, cms, keyring, strength
from portal.crypto.authorities import Authorities
from portal.crypto.libcrypto import CryptoError
from portal.crypto.revocation_lists import RevocationList
from portal.formats.problems import Refusal
from tests.support import der, envelopes, signing
from tests.support.envelopes import CONTENT

MUTATIONS = int(os.environ.get("MUTATIONS", "40"))

pytestmark = pytest.mark.slow


def mutants(data):
    return (der.mutated(data, random.Random(seed)) for seed in range(MUTATIONS))


@pytest.mark.parametrize("suite", ["gost", "gost512"])
def test_the_standards_key_agreement_is_refused_by_a_process_that_lives(seller, client, suite):
    keyring.rotate_to(key := envelopes.key(suite))
    assert seller.refusal(envelopes.key_agreement(key)) == [(None, "envelope.unopened")]
    assert cms.decrypt(envelopes.envelope(suite, "-gost89"), [key]) == CONTENT


def test_another_recipients_key_agreement_does_not_hinder_ours():
    ours, theirs = envelopes.key("gost"), envelopes.agreed_recipient(envelopes.key("gost512"))
    usual = envelopes.envelope("gost", "-magma-ctr-acpkm")
    both = envelopes.with_recipients(usual, lambda recipients: [theirs, *recipients])
    assert cms.decrypt(both, [ours]) == CONTENT


@pytest.mark.parametrize("part", [0, 1], ids=["helper", "its child"])
def test_a_helper_that_was_killed_is_replaced(part):
    key, envelope = envelopes.key("rsa"), envelopes.envelope("rsa", "-aes256")
    cms.decrypt(envelope, [key])
    for helper in psutil.Process().children():
        with suppress(psutil.ZombieProcess):
            if "portal.crypto.envelope_process" in helper.cmdline():
                for each in [helper, *helper.children()][part:]:
                    each.kill()
    assert cms.decrypt(envelope, [key]) == CONTENT


def test_a_changed_envelope_opens_or_is_refused_and_harms_no_later_one():
    refused = 0
    for suite, envelope in envelopes.envelopes():
        keys = [envelopes.key(suite)]
        for mutant in mutants(envelope):
            try:
                cms.decrypt(mutant, keys)
            except CryptoError:
                refused += 1
        usual = envelopes.envelope(suite, f"-{envelopes.CIPHERS[suite][0]}")
        assert cms.decrypt(usual, keys) == CONTENT
    assert refused > 10 * MUTATIONS


def test_a_changed_signature_vouches_for_nothing_else():
    known = Authorities([envelopes.key(suite).certificate for suite in envelopes.CIPHERS], ())
    for signature in envelopes.signatures():
        assert cms.Message(signature).verify().content == CONTENT
        for mutant in mutants(signature):
            with suppress(CryptoError, Refusal):
                signed = cms.Message(mutant).verify()
                assert signed.content == CONTENT
                known.chains(signed.signers[0], signed.enclosed)
                strength.require_signatures(signed)


@pytest.mark.parametrize("suite", ["rsa", "gost"])
def test_a_changed_certificate_or_list_is_not_its_issuers(suite):
    issuer = signing.authority(suite, trusted=False)
    issued = signing.authority(suite, issuer, trusted=False)
    listed = signing.openssl("crl -outform DER", signing.revocation_list(issuer, issued))
    for mutant in mutants(listed):
        with suppress(Refusal):
            read = RevocationList(mutant)
            reasons, is_signed = read.reasons, read.is_signed_by(issuer.certificate)
            assert not is_signed or reasons == {issued.certificate.serial: 1}
    for mutant in mutants(issued.certificate.der):
        with suppress(CryptoError):
            read = certificates.load(mutant)
            is_signed = certificates.is_issued_by(read, issuer.certificate)
            assert not is_signed or read.subject == issued.certificate.subject
