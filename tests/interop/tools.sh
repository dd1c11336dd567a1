# shellcheck shell=bash
# Installs the pinned Node and Python tools and puts them on the PATH. Source it from the repository's root.

readonly NODE_PROJECT=$PWD/tests/interop/node
readonly PYTHON_PROJECT=$PWD/tests/interop/python
PATH=$NODE_PROJECT/node_modules/.bin:$PYTHON_PROJECT/.venv/bin:$PATH:/usr/sbin

fail() {
    echo "${0##*/}: $*" >&2
    exit 1
}

# need PROGRAM DEBIAN_PACKAGE
need() {
    command -v "$1" >/dev/null && return
    command -v apt-get >/dev/null || fail "install $1"
    local as_root=(env DEBIAN_FRONTEND=noninteractive)
    ((EUID == 0)) || as_root=(sudo "${as_root[@]}")
    "${as_root[@]}" apt-get update -qq
    "${as_root[@]}" apt-get install -y -qq --no-install-recommends "$2"
}

# install_node_packages PROJECT
install_node_packages() {
    command -v npm >/dev/null || fail "install Node.js 20.19 or later, with npm"
    local pins=$1/package-lock.json installed=$1/node_modules/.installed
    if ! cmp -s "$pins" "$installed"; then
        (cd "$1" && npm ci --ignore-scripts --no-audit --no-fund)
        cp "$pins" "$installed"
    fi
}

# Also generates the tests' own types of the API, which are never committed and so never stale.
install_node_tools() {
    install_node_packages "$NODE_PROJECT"
    npm run --prefix "$NODE_PROJECT" --silent generate >/dev/null
    build_typescript_sdk
}

# Builds the npm packages, and lets examples/seller.mjs import zam-verify.
build_typescript_sdk() {
    install_node_packages sdk/typescript
    npm run --prefix sdk/typescript --silent build
    [[ -e examples/node_modules/zam-verify ]] || (cd examples && npm install --no-package-lock --no-audit --no-fund)
}

# The libraries that run real models, which CI does not need.
install_model_tools() {
    install_python_tools
    pip install --quiet --no-compile --requirement tests/peers/requirements.txt
}

install_python_tools() {
    local pins=$PYTHON_PROJECT/requirements.txt environment=$PYTHON_PROJECT/.venv
    if ! cmp -s "$pins" "$environment/.installed"; then
        rm -rf "$environment"
        hash -r
        python3 -m venv "$environment" || fail "install Python 3.11 or later, with venv"
        "$environment/bin/pip" install --quiet --no-compile --requirement "$pins"
        cp "$pins" "$environment/.installed"
    fi
}
