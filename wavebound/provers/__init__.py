"""Finding proofs. Nothing here is trusted: the verifier checks each proof before it is used."""
