"""An assertion of the rules in the user's own terms. An outline and a typeset proof both start from this."""
