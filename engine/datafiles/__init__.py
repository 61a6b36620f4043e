"""Tables as laboratories save them: bytes → text → rows → named columns → numbers with units."""
