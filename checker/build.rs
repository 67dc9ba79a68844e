//! Records where Z3 was found as a run path, so that an installed `fwa-check` finds it again.

use std::env;
use std::path::PathBuf;

fn main() {
    println!("cargo::rerun-if-changed=build.rs");
    println!("cargo::rerun-if-env-changed=Z3_LIBRARY_PATH_OVERRIDE");
    if env::var_os("CARGO_FEATURE_Z3").is_none() || env::var_os("CARGO_CFG_UNIX").is_none() {
        return;
    }
    let mut probe = pkg_config::Config::new();
    probe.cargo_metadata(false).print_system_libs(false);
    let folders = match env::var_os("Z3_LIBRARY_PATH_OVERRIDE") {
        Some(folder) => vec![PathBuf::from(folder)],
        None => probe.probe("z3").map(|library| library.link_paths).unwrap_or_default(),
    };
    for folder in folders {
        println!("cargo::rustc-link-arg=-Wl,-rpath,{}", folder.display());
    }
}
