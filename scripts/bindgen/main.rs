//! `bindgen MODULE.wasm FOLDER` writes the module and its JavaScript glue into the folder.

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let [_, module, folder] = &std::env::args().collect::<Vec<String>>()[..] else {
        return Err("expected a module and a folder".into());
    };
    let mut bindgen = wasm_bindgen_cli_support::Bindgen::new();
    bindgen.input_path(module).web(true)?.remove_name_section(true).omit_default_module_path(true);
    Ok(bindgen.generate(folder)?)
}
