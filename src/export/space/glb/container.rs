//! The two chunks of a GLB: the JSON tree, and the numbers that it points into.

use std::io::Write;

use bytemuck::Pod;
use glam::Vec3;
use serde_json::{Value, json};

use super::Placing;
use super::mesh::{Mesh, linear};
use crate::error::Result;
use crate::schema::Rgba;

const INSTANCING: &str = "EXT_mesh_gpu_instancing";

// The numbers that glTF takes from OpenGL.
const SHORT: u32 = 5123;
const INTEGER: u32 = 5125;
const FLOAT: u32 = 5126;
const VERTICES: Option<u32> = Some(34962);
const INDICES: Option<u32> = Some(34963);

#[derive(Default)]
pub struct Container {
    bytes: Vec<u8>,
    /// Each accessor has the view of its own number, and each node the mesh.
    views: Vec<Value>,
    accessors: Vec<Value>,
    nodes: Vec<Value>,
    meshes: Vec<Value>,
    materials: Vec<Value>,
}

impl Container {
    /// Stores a mesh. What is returned lacks only a material.
    pub fn primitive(&mut self, mesh: &Mesh) -> Value {
        let positions = self.accessor(&mesh.positions, FLOAT, "VEC3", VERTICES);
        let corners = || mesh.positions.iter().map(|&at| Vec3::from(at));
        self.accessors[positions]["min"] = json!(corners().fold(Vec3::MAX, Vec3::min).to_array());
        self.accessors[positions]["max"] = json!(corners().fold(Vec3::MIN, Vec3::max).to_array());
        let normals = self.accessor(&mesh.normals, FLOAT, "VEC3", VERTICES);
        let mut attributes = json!({"POSITION": positions, "NORMAL": normals});
        if !mesh.colors.is_empty() {
            let colors = self.accessor(&mesh.colors, SHORT, "VEC4", VERTICES);
            (self.accessors[colors]["normalized"], attributes["COLOR_0"]) = (json!(true), json!(colors));
        }
        json!({"attributes": attributes, "indices": self.accessor(mesh.indices.as_flattened(), INTEGER, "SCALAR", INDICES)})
    }

    /// Adds the instances of a mesh in one colour.
    pub fn node(&mut self, name: &str, primitive: Value, color: Rgba, placings: &[Placing]) {
        let scales: Vec<[f32; 3]> = placings.iter().map(|it| it.0.as_vec3().into()).collect();
        let turns: Vec<[f32; 4]> = placings.iter().map(|it| it.1.as_quat().normalize().into()).collect();
        let moves: Vec<[f32; 3]> = placings.iter().map(|it| it.2.as_vec3().into()).collect();
        let attributes = json!({
            "TRANSLATION": self.accessor(&moves, FLOAT, "VEC3", None),
            "ROTATION": self.accessor(&turns, FLOAT, "VEC4", None),
            "SCALE": self.accessor(&scales, FLOAT, "VEC3", None),
        });
        let material = self.material(&color.to_string(), linear(color), color.alpha() < u8::MAX);
        self.add(name, primitive, material)["extensions"] = json!({INSTANCING: {"attributes": attributes}});
    }

    /// Adds a mesh whose vertices have colours.
    pub fn merged_node(&mut self, primitive: Value, is_translucent: bool) {
        let name = if is_translucent { "translucent" } else { "merged" };
        let material = self.material(name, [1.0; 4], is_translucent);
        self.add(name, primitive, material);
    }

    fn add(&mut self, name: &str, mut primitive: Value, material: usize) -> &mut Value {
        primitive["material"] = json!(material);
        self.meshes.push(json!({"name": name, "primitives": [primitive]}));
        self.nodes.push_mut(json!({"name": name, "mesh": self.meshes.len() - 1}))
    }

    fn material(&mut self, name: &str, color: [f32; 4], is_translucent: bool) -> usize {
        self.materials.iter().position(|known| known["name"] == name).unwrap_or_else(|| {
            self.materials.push(json!({
                "name": name,
                "pbrMetallicRoughness": {"baseColorFactor": color, "metallicFactor": 0, "roughnessFactor": 0.7},
                "alphaMode": if is_translucent { "BLEND" } else { "OPAQUE" },
                "doubleSided": true,
            }));
            self.materials.len() - 1
        })
    }

    fn accessor<T: Pod>(&mut self, values: &[T], component: u32, kind: &str, target: Option<u32>) -> usize {
        let mut view = json!({"buffer": 0, "byteOffset": self.bytes.len(), "byteLength": size_of_val(values)});
        target.inspect(|target| view["target"] = json!(target));
        self.bytes.extend_from_slice(bytemuck::cast_slice(values));
        let number = self.views.len();
        self.views.push(view);
        self.accessors
            .push(json!({"bufferView": number, "componentType": component, "count": values.len(), "type": kind}));
        number
    }

    /// Returns the file's length.
    pub fn write(mut self, title: &str, file: &mut impl Write) -> Result<u64> {
        let (has_instances, root) = (self.nodes.iter().any(|node| node["extensions"].is_object()), self.nodes.len());
        self.nodes.push(json!({"name": title, "children": Vec::from_iter(0..root)}));
        let mut tree = json!({
            "asset": {"version": "2.0", "generator": "dragonfold"},
            "scene": 0,
            "scenes": [{"nodes": [root]}],
            "nodes": self.nodes,
            "meshes": self.meshes,
            "materials": self.materials,
            "accessors": self.accessors,
            "bufferViews": self.views,
            "buffers": [{"byteLength": self.bytes.len()}],
        });
        // A reader that knows no instances must refuse the file, and not show one of each.
        for key in ["extensionsUsed", "extensionsRequired"].into_iter().filter(|_| has_instances) {
            tree[key] = json!([INSTANCING]);
        }
        let mut text = tree.to_string().into_bytes();
        text.resize(text.len().next_multiple_of(4), b' ');
        let length = 28 + text.len() + self.bytes.len();
        let word = |number: usize| (number as u32).to_le_bytes();
        file.write_all([*b"glTF", word(2), word(length), word(text.len()), *b"JSON"].as_flattened())?;
        file.write_all(&text)?;
        file.write_all([word(self.bytes.len()), *b"BIN\0"].as_flattened())?;
        file.write_all(&self.bytes)?;
        Ok(length as u64)
    }
}
