import pytest

import exactlp


@pytest.fixture(scope="session")
def written(tmp_path_factory):
    """A function from a model, a Solution or a Certificate to the text of its proof."""
    folder = tmp_path_factory.mktemp("proofs")

    def write(source, ending=".txt", **options):
        solution = exactlp.solve(source) if isinstance(source, exactlp.Model) else source
        exactlp.write_proof(solution, path := folder / f"proof{ending}", **options)
        return path.read_text("utf-8")

    return write
