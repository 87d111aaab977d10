"""Reading a run's VCD back."""

import io

from vcd.reader import TokenKind, tokenize

from emgrig.report import vcd


def changes_in_vcd(run, name):
    stream = io.BytesIO()
    vcd.write_vcd(run, stream)
    stream.seek(0)
    identifier, now, changes = None, 0, []
    for token in tokenize(stream):
        if token.kind is TokenKind.VAR and token.data.reference == name:
            identifier = token.data.id_code
        elif token.kind is TokenKind.CHANGE_TIME:
            now = token.data
        elif (
            token.kind in (TokenKind.CHANGE_SCALAR, TokenKind.CHANGE_VECTOR)
            and token.data.id_code == identifier
        ):
            changes.append((now, token.data.value))
    return changes
