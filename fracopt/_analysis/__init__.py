"""What users ask about a problem or a result: proofs, checks, conflicts and frontiers."""
