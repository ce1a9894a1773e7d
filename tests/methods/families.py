from edgethresh.methods.catalogue import METHODS

GLOBAL_METHODS = [method for method in METHODS.values() if method.family == "global"]
LOCAL_METHODS = [method for method in METHODS.values() if method.family == "local"]
