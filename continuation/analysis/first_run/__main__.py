from continuation.analysis.first_run import CHILDS_SHARE
from continuation.compiler.jit import compile_ahead

if __name__ == "__main__":
    compile_ahead(CHILDS_SHARE)
