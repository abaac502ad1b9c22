//! Benchmarks each stage of the emulator on each back end, loading a panel, and dragging the viewing angle.

use criterion::{Criterion, Throughput, criterion_group, criterion_main};
use panelemu::internal::{Bench, STAGES};
use panelemu::{Backend, Emulator, Panel, Settings};

fn stages(criterion: &mut Criterion) {
    let panel = Panel::built_in().remove(0);
    for backend in [Backend::Cpu, Backend::Gpu] {
        let mut bench = match Bench::new(&panel, backend) {
            Ok(bench) => bench,
            Err(error) => return eprintln!("{backend} is not timed: {error}"),
        };
        let mut group = criterion.benchmark_group(backend.to_string());
        group.throughput(Throughput::Elements(panel.resolution().iter().product::<usize>() as u64));
        for stage in STAGES {
            let mut run = |times: u64| (0..times).map(|_| bench.time(stage).expect("the stage runs")).sum();
            group.bench_function(stage, |bencher| bencher.iter_custom(&mut run));
        }
    }
}

fn loading(criterion: &mut Criterion) {
    let mut group = criterion.benchmark_group("load");
    for name in Panel::built_in().iter().take(5).map(Panel::name) {
        let load = || Emulator::new(&Panel::load(name)?, &Settings::default(), Backend::Cpu);
        group.bench_function(name, |bencher| bencher.iter(|| load().expect("the panel loads")));
    }
}

fn dragging(criterion: &mut Criterion) {
    let mut bench = Bench::new(&Panel::built_in()[0], Backend::Cpu).expect("the panel loads");
    for (name, distance_mm) in [("drag/far", None), ("drag/near", Some(500.0))] {
        criterion.bench_function(name, |bencher| {
            bencher.iter(|| bench.drag(distance_mm).expect("the picture renders"))
        });
    }
}

criterion_group!(name = benches; config = Criterion::default().sample_size(20); targets = loading, dragging, stages);
criterion_main!(benches);
