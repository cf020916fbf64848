//! The graph, the walk and whole pictures: `cargo bench`. For frames in motion, see `benches/figures`.

use std::hint::black_box;

use criterion::{BenchmarkId, Criterion, Throughput, criterion_group, criterion_main};
use dragonfold::{Renderer, Scene};

fn scene(name: &str, depth: u32) -> Scene {
    Scene::open(name).and_then(|scene| scene.with("depth", depth)).expect("a preset")
}

fn graph(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("graph");
    for (name, depth) in [("dragon", 24), ("dragon", 10_000), ("pray", 30), ("triangle-tree", 12), ("hilbert", 30)] {
        let scene = scene(name, depth);
        group.bench_function(BenchmarkId::new(name, depth), |bencher| bencher.iter(|| scene.shapes()));
    }
}

fn walk(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("walk");
    for (name, depth) in [("dragon", 12), ("dragon", 20), ("sierpinski", 12), ("plant", 7)] {
        let shapes = scene(name, depth).shapes().expect("a graph");
        group.throughput(Throughput::Elements(shapes.count() as u64));
        group.bench_function(BenchmarkId::new(name, depth), |bencher| {
            bencher.iter(|| shapes.iter().map(|shape| black_box(shape.matrix())[4]).sum::<f64>());
        });
    }
}

fn frame(criterion: &mut Criterion) {
    let (mut group, mut renderer) = (criterion.benchmark_group("frame"), Renderer::default());
    group.sample_size(10);
    for (name, depth) in [("dragon", 12), ("dragon", 24), ("dragon", 200), ("double-spiral", 30), ("sierpinski", 20)] {
        let scene = scene(name, depth);
        group.bench_function(BenchmarkId::new(name, depth), |bencher| {
            bencher.iter(|| renderer.pixels(&scene, 1920, 1080).expect("a picture"));
        });
    }
}

criterion_group!(stages, graph, walk, frame);
criterion_main!(stages);
