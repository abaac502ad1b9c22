//! The shader module, its entry points, and what each of them binds.

use super::device::Device;
use crate::emulator::bake::{dither::TILE, field::GRID, gamut::SRGB_POLYNOMIAL};
use std::collections::HashMap;

const STAGES: &str = concat!(
    include_str!("../../../shaders/common.wgsl"),
    include_str!("../../../shaders/source.wgsl"),
    include_str!("../../../shaders/quantize.wgsl"),
    include_str!("../../../shaders/pack.wgsl"),
    include_str!("../../../shaders/unpack.wgsl"),
    include_str!("../../../shaders/cell.wgsl"),
    include_str!("../../../shaders/shutter.wgsl"),
    include_str!("../../../shaders/gamut.wgsl"),
    include_str!("../../../shaders/view.wgsl"),
    include_str!("../../../shaders/passes.wgsl"),
);
const WORKGROUP: [usize; 2] = [32, 4];
pub const SOURCE_ROW_WORDS: usize = 8192;

/// The quads that a pass over so many pixels runs on.
pub fn quads([width, height]: [usize; 2]) -> [usize; 2] {
    [width.div_ceil(4).next_multiple_of(WORKGROUP[0]), height.next_multiple_of(WORKGROUP[1])]
}

fn source() -> String {
    let [across, down] = GRID;
    let polynomial = SRGB_POLYNOMIAL.map(|factor| format!("{factor}f")).join(", ");
    format!(
        "const TILE = {TILE}u; const GRID = vec2u({across}, {down}); const SOURCE_ROW_WORDS = {SOURCE_ROW_WORDS}u;
        const SRGB_POLYNOMIAL = array({polynomial});\n{STAGES}"
    )
}

/// The shaders' bindings, in the order of their numbers.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum Slot {
    Params,
    Output,
    Source,
    Thresholds,
    Entries,
    Shapes,
    Mixtures,
    CrosstalkGains,
    ColumnMeans,
    CodesNow,
    StatesNow,
    CodesBefore,
    StatesBefore,
    Midway,
    Taps,
    LightKept,
    ColumnTaps,
    RowTaps,
    CodesOut,
    StatesOut,
    LightOut,
    WordsIn,
    FrameLost,
    SettledStates,
}

#[derive(Clone)]
pub enum Resource {
    Buffer(wgpu::Buffer),
    Texture(wgpu::TextureView),
}

/// The `override` switches that are on.
pub type Switches = Vec<&'static str>;

/// What an entry point binds. Most take the parameters too.
fn slots(entry: &str) -> Vec<Slot> {
    use Slot::*;
    const RECEIVE: &[Slot] = &[Thresholds, FrameLost, CodesOut];
    const LOOK_UP: &[Slot] = &[Entries, Shapes, Mixtures, CrosstalkGains, ColumnMeans, CodesNow, StatesNow];
    const KEEP: &[Slot] = &[LightKept, LightOut];
    let groups: &[&[Slot]] = match entry {
        "cross_link" => &[&[Source], RECEIVE],
        "receive_words" => &[&[WordsIn], RECEIVE],
        "undrive_if_lost" => &[&[FrameLost, CodesOut]],
        "average_columns" => &[&[CodesNow, ColumnMeans]],
        "settle" => return vec![CodesNow, SettledStates, StatesOut],
        "respond_unseen" => &[LOOK_UP, &[StatesOut]],
        "respond_and_keep" => &[LOOK_UP, &[StatesOut], KEEP],
        "expose" => &[LOOK_UP, &[CodesBefore, StatesBefore, Midway, Taps], KEEP],
        "respond_and_encode" => &[LOOK_UP, &[StatesOut, Output]],
        "view" => &[&[LightKept, ColumnTaps, RowTaps, Output]],
        "output_words" => &[&[Source, Thresholds, Output]],
        "output_codes" | "pack_alone" => &[&[CodesNow, Output]],
        "quantize_alone" => return vec![CodesNow, Thresholds, CodesOut],
        _ => &[],
    };
    [&[Params], &groups.concat()[..]].concat()
}

/// Compiles each pass when it is first needed.
pub struct Passes {
    module: wgpu::ShaderModule,
    pipelines: HashMap<(&'static str, Switches), wgpu::ComputePipeline>,
}

impl Passes {
    pub fn new(gpu: &Device) -> Self {
        let source = wgpu::ShaderSource::Wgsl(source().into());
        Self {
            module: gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source }),
            pipelines: HashMap::new(),
        }
    }

    /// Runs over `size` pixels. With `clock`, its start and end are written there.
    pub fn run(
        &mut self,
        gpu: &Device,
        (entry, switches): (&'static str, Switches),
        size: [usize; 2],
        resources: &HashMap<Slot, Resource>,
        clock: Option<&wgpu::QuerySet>,
    ) {
        let pipeline = self.pipelines.entry((entry, switches)).or_insert_with_key(|(_, switches)| {
            let constants: Vec<_> = switches.iter().map(|&name| (name, 1.0)).collect();
            gpu.device.create_compute_pipeline(&wgpu::ComputePipelineDescriptor {
                label: Some(entry),
                layout: None,
                module: &self.module,
                entry_point: Some(entry),
                compilation_options: wgpu::PipelineCompilationOptions {
                    constants: &constants,
                    ..Default::default()
                },
                cache: None,
            })
        });
        let bind = |slot: Slot| {
            let resource = match resources.get(&slot)? {
                Resource::Buffer(buffer) => buffer.as_entire_binding(),
                Resource::Texture(view) => wgpu::BindingResource::TextureView(view),
            };
            Some(wgpu::BindGroupEntry { binding: slot as u32, resource })
        };
        let entries: Vec<_> = slots(entry).into_iter().filter_map(bind).collect();
        let layout = &pipeline.get_bind_group_layout(0);
        let group = gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout,
            entries: &entries,
        });
        let timestamp_writes = clock.map(|query_set| wgpu::ComputePassTimestampWrites {
            query_set,
            beginning_of_pass_write_index: Some(0),
            end_of_pass_write_index: Some(1),
        });
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let mut pass =
            encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes });
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &group, &[]);
        let [across, down] = [0, 1].map(|i| (quads(size)[i] / WORKGROUP[i]) as u32);
        pass.dispatch_workgroups(across, down, 1);
        drop(pass);
        gpu.queue.submit([encoder.finish()]);
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::emulator::gpu::params::Params;
    use naga::valid::{Capabilities, ValidationFlags, Validator};

    #[test]
    fn the_shaders_are_valid_and_bind_what_rust_gives_them() {
        let module = naga::front::wgsl::parse_str(&source())
            .unwrap_or_else(|e| panic!("{}", e.emit_to_string(&source())));
        let info = Validator::new(ValidationFlags::all(), Capabilities::default()).validate(&module).unwrap();
        for (index, entry) in module.entry_points.iter().enumerate() {
            let used = module
                .global_variables
                .iter()
                .filter(|(handle, _)| !info.get_entry_point(index)[*handle].is_empty());
            let mut used: Vec<_> = used
                .map(|(_, global)| {
                    (global.binding.unwrap().binding, global.name.clone().unwrap().replace('_', ""))
                })
                .collect();
            let mut given: Vec<_> = slots(&entry.name)
                .iter()
                .map(|&slot| (slot as u32, format!("{slot:?}").to_lowercase()))
                .collect();
            used.sort();
            given.sort();
            assert_eq!(used, given, "{}", entry.name);
            assert_eq!(entry.workgroup_size, [WORKGROUP[0] as u32, WORKGROUP[1] as u32, 1]);
        }
        let (_, params) =
            module.types.iter().find(|(_, kind)| kind.name.as_deref() == Some("Params")).unwrap();
        assert_eq!(params.inner.size(module.to_ctx()) as usize, size_of::<Params>());
    }
}
