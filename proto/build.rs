//! Generates the messages and services. protox reads the `.proto` files, so no `protoc` is needed.

use std::error::Error;
use std::path::PathBuf;
use std::{env, fs};

fn main() -> Result<(), Box<dyn Error>> {
    println!("cargo::rerun-if-changed=coxml");
    println!("cargo::rerun-if-changed=etcd");
    let mut compiler = protox::Compiler::new(["."])?;
    compiler.include_source_info(true).include_imports(true);
    compiler.open_files(["coxml/v1/directory.proto", "coxml/v1/knowledge.proto", "coxml/v1/mediators.proto"])?;
    compiler.open_file("coxml/v1/export.proto")?;
    fs::write(PathBuf::from(env::var("OUT_DIR")?).join("descriptors.bin"), compiler.encode_file_descriptor_set())?;

    let generator = || tonic_prost_build::configure().build_transport(false).btree_map(".");
    generator().compile_fds(compiler.file_descriptor_set())?;
    generator().build_server(false).compile_fds(protox::compile(["etcd/etcd.proto"], ["."])?)?;
    Ok(())
}
