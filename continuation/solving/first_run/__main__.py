from continuation.compiler.jit import compile_ahead
from continuation.solving.first_run import CHILDS_SHARE

if __name__ == "__main__":
    compile_ahead(CHILDS_SHARE)
