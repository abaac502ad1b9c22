//! Builds the shader module, lists what each entry point binds, and compiles and dispatches compute passes.
//!
//! A *pass* is one run of a compute shader. One shader invocation handles a *quad*: four neighbouring pixels
//! in a row. A *tile* is a small rectangle of the panel, and unchanged tiles are skipped. A *code* is the
//! grey level that drives a subpixel, and a *state* says how far its liquid crystal has turned.

use super::device::{GpuDevice, Submission};
use crate::emulator::bake::{dither, gamut::SRGB_POLYNOMIAL, light_field::GRID};
use crate::emulator::tiles::TILE_SIZE;
use crate::support::geometry::Size;
use std::collections::HashMap;

const SHADER_FILES: &str = concat!(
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
const WORKGROUP_SIZE: Size = Size::new(32, 4);

/// Converts a size in pixels to quads, after padding it to whole tiles.
pub fn size_in_quads(Size { width, height }: Size) -> Size {
    Size::new(width.next_multiple_of(TILE_SIZE.width) / 4, height.next_multiple_of(TILE_SIZE.height))
}

/// The width of the texture that holds the input frame, in texels of 32 bits. A frame has up to three bytes for
/// each pixel. The texture is nearly square, so it is within the GPU's size limit if the panel is.
pub fn source_row_words(Size { width, height }: Size) -> usize {
    (3 * width * height / 4).isqrt().next_power_of_two()
}

/// All WGSL for a panel of `size`: the constants that come from Rust, and then the shader files.
fn shader_source(size: Size) -> String {
    let [across, down] = GRID;
    let row_words = source_row_words(size);
    let polynomial = SRGB_POLYNOMIAL.map(|factor| format!("{factor}f")).join(", ");
    format!(
        "const PATTERN_SIZE = {}u; const GRID = vec2u({across}, {down}); const SOURCE_ROW_WORDS = {row_words}u;
        const SRGB_POLYNOMIAL = array({polynomial});\n{SHADER_FILES}",
        dither::PATTERN_SIZE
    )
}

/// A binding of the shaders. A variant's index is its `@binding` number, and its name is that of the WGSL variable.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
pub enum BindingSlot {
    /// The parameters that the passes share.
    Params,
    /// The result for one band of rows.
    Output,
    /// The bytes of the input frame.
    Source,
    /// The dither patterns.
    Thresholds,
    /// The change of state and the mean light over one refresh, for each code and state.
    ResponseEntries,
    /// Curves of light against state. Their weighted sum gives light that differs over the screen.
    BasisCurves,
    /// The weights of those curves, on a coarse grid over the screen.
    BasisWeights,
    /// For each code, how strongly the other pixels in a column change a pixel's light.
    CrosstalkGains,
    /// The mean code of each column.
    ColumnMeans,
    /// The codes of this refresh.
    CodesNow,
    /// The states of this refresh.
    StatesNow,
    /// The codes of the previous refresh.
    CodesBefore,
    /// The states of the previous refresh.
    StatesBefore,
    /// The state in the middle of each slice, which is one of the equal parts of a refresh's time.
    MidSliceStates,
    /// The terms of the weighted sum over time that makes a slow-motion or motion-blurred picture.
    ExposureTaps,
    /// The light of each panel pixel, from an earlier pass.
    StoredLight,
    /// The weights that scale the panel's columns to those of the output.
    ColumnTaps,
    /// The weights that scale the panel's rows to those of the output.
    RowTaps,
    /// The codes that a pass writes.
    CodesOut,
    /// The states that a pass writes.
    StatesOut,
    /// The light that a pass writes.
    LightOut,
    /// The bits that arrive on the link for each pixel, when a recorded signal is played.
    WordsIn,
    /// A flag that is set if a pixel arrives without DE (data enable).
    FrameLost,
    /// The state in which each code comes to rest.
    SettledStates,
    /// The first quad of each tile to work on.
    Tiles,
    /// The texture that the window draws.
    WindowTexture,
}

/// The buffer or texture that is bound to a [`BindingSlot`].
#[derive(Clone)]
pub enum BoundResource {
    Buffer(wgpu::Buffer),
    Texture(wgpu::TextureView),
}

/// The names of the shaders' boolean `override` constants that are set to true.
pub type ShaderSwitches = Vec<&'static str>;

/// A shader entry point and the switches that it is compiled with.
#[derive(Clone, PartialEq, Eq, Hash)]
pub struct ComputePass {
    pub entry: &'static str,
    pub switches: ShaderSwitches,
}

impl ComputePass {
    /// A pass with all switches off.
    pub fn new(entry: &'static str) -> Self {
        Self::with_switches(entry, Vec::new())
    }

    pub fn with_switches(entry: &'static str, switches: ShaderSwitches) -> Self {
        Self { entry, switches }
    }
}

/// Returns the names that are paired with `true`.
pub fn enabled_switches<const N: usize>(all: [(&'static str, bool); N]) -> ShaderSwitches {
    all.into_iter().filter_map(|(name, on)| on.then_some(name)).collect()
}

/// The slots that an entry point uses. `Params` is added for all but the two entry points that return early.
fn binding_slots(entry: &str) -> Vec<BindingSlot> {
    use BindingSlot::*;
    // These slots turn what arrives on the link into codes.
    const RECEIVE: &[BindingSlot] = &[Tiles, Thresholds, FrameLost, CodesOut];
    // These slots give a subpixel's light from its code and its state.
    const LOOK_UP: &[BindingSlot] = &[
        Tiles,
        ResponseEntries,
        BasisCurves,
        BasisWeights,
        CrosstalkGains,
        ColumnMeans,
        CodesNow,
        StatesNow,
    ];
    // These slots advance the states by one refresh, and can make the codes from the input frame.
    const STEP: &[BindingSlot] = &[Source, Thresholds, StatesOut];
    // These slots keep the light for a later pass.
    const STORE: &[BindingSlot] = &[StoredLight, LightOut];
    let groups: &[&[BindingSlot]] = match entry {
        "transmit_and_receive" => &[&[Source], RECEIVE],
        "receive_words" => &[&[WordsIn], RECEIVE],
        "clear_if_frame_lost" => &[&[Tiles, FrameLost, CodesOut]],
        "settle" => return vec![Tiles, CodesNow, SettledStates, StatesOut],
        "step_and_discard" => &[LOOK_UP, STEP],
        "step_and_store" => &[LOOK_UP, STEP, STORE],
        "step_and_encode" => &[LOOK_UP, STEP, &[Output]],
        "integrate_exposure" => &[LOOK_UP, &[CodesBefore, StatesBefore, MidSliceStates, ExposureTaps], STORE],
        "average_columns" => &[&[CodesNow, ColumnMeans]],
        "sum_rows" => &[&[RowTaps], STORE],
        "render_view" => &[&[StoredLight, ColumnTaps, RowTaps, Output]],
        "copy_to_window" => &[&[Output, WindowTexture]],
        "output_words" => &[&[Source, Thresholds, Output]],
        "output_codes" | "pack_alone" => &[&[CodesNow, Output]],
        "quantize_alone" => return vec![Tiles, CodesNow, Thresholds, CodesOut],
        _ => &[],
    };
    [&[Params], &groups.concat()[..]].concat()
}

/// The compiled compute pipelines. Each one is compiled when it is first needed.
pub struct PipelineCache {
    module: wgpu::ShaderModule,
    pipelines: HashMap<ComputePass, wgpu::ComputePipeline>,
}

impl PipelineCache {
    pub fn new(gpu: &GpuDevice, size: Size) -> Self {
        let source = wgpu::ShaderSource::Wgsl(shader_source(size).into());
        Self {
            module: gpu.device.create_shader_module(wgpu::ShaderModuleDescriptor { label: None, source }),
            pipelines: HashMap::new(),
        }
    }

    /// Submits a pass with one invocation for each of `quads`. Its start and end times go to `timestamps`, if given.
    pub fn run(
        &mut self,
        gpu: &GpuDevice,
        pass: ComputePass,
        quads: Size,
        resources: &HashMap<BindingSlot, BoundResource>,
        timestamps: Option<&wgpu::QuerySet>,
    ) -> Submission {
        let entry = pass.entry;
        let pipeline = self.pipelines.entry(pass).or_insert_with_key(|pass| {
            let constants: Vec<_> = pass.switches.iter().map(|&name| (name, 1.0)).collect();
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
        let bind = |slot: BindingSlot| {
            let resource = match resources.get(&slot)? {
                BoundResource::Buffer(buffer) => buffer.as_entire_binding(),
                BoundResource::Texture(view) => wgpu::BindingResource::TextureView(view),
            };
            Some(wgpu::BindGroupEntry { binding: slot as u32, resource })
        };
        let entries: Vec<_> = binding_slots(entry).into_iter().filter_map(bind).collect();
        let layout = &pipeline.get_bind_group_layout(0);
        let group = gpu.device.create_bind_group(&wgpu::BindGroupDescriptor {
            label: None,
            layout,
            entries: &entries,
        });
        let timestamp_writes = timestamps.map(|query_set| wgpu::ComputePassTimestampWrites {
            query_set,
            beginning_of_pass_write_index: Some(0),
            end_of_pass_write_index: Some(1),
        });
        let mut encoder = gpu.device.create_command_encoder(&Default::default());
        let mut pass =
            encoder.begin_compute_pass(&wgpu::ComputePassDescriptor { label: None, timestamp_writes });
        pass.set_pipeline(pipeline);
        pass.set_bind_group(0, &group, &[]);
        let across = quads.width.div_ceil(WORKGROUP_SIZE.width) as u32;
        let down = quads.height.div_ceil(WORKGROUP_SIZE.height) as u32;
        pass.dispatch_workgroups(across, down, 1);
        drop(pass);
        gpu.submit(encoder)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::emulator::gpu::params::ShaderParams;
    use naga::valid::{Capabilities, ValidationFlags, Validator};

    fn validated_module() -> (naga::Module, naga::valid::ModuleInfo) {
        let source = shader_source(Size::new(1280, 800));
        let module =
            naga::front::wgsl::parse_str(&source).unwrap_or_else(|e| panic!("{}", e.emit_to_string(&source)));
        let info = Validator::new(ValidationFlags::all(), Capabilities::empty()).validate(&module).unwrap();
        (module, info)
    }

    #[test]
    fn every_pass_translates_for_directx_and_metal() {
        use naga::back::{hlsl, msl, pipeline_constants::process_overrides};
        let (module, info) = validated_module();
        for (entry, on) in module.entry_points.iter().flat_map(|entry| [(entry, 0.0), (entry, 1.0)]) {
            let switches =
                module.overrides.iter().map(|(_, switch)| (switch.name.clone().unwrap(), on)).collect();
            let (module, info) =
                process_overrides(&module, &info, Some((entry.stage, &entry.name)), &switches).unwrap();
            // These are the oldest versions of HLSL and MSL that wgpu supports.
            let mut text = String::new();
            let options = hlsl::Options { shader_model: hlsl::ShaderModel::V5_1, ..Default::default() };
            hlsl::Writer::new(&mut text, &options, &Default::default()).write(&module, &info, None).unwrap();
            assert!(text.contains("[numthreads(32, 4, 1)]"), "{}", entry.name);
            let options = msl::Options { lang_version: (2, 0), ..Default::default() };
            let (text, translated) =
                msl::write_string(&module, &info, &options, &Default::default()).unwrap();
            assert!(
                text.contains("kernel void") && translated.entry_point_names.iter().all(Result::is_ok),
                "{}",
                entry.name
            );
        }
    }

    #[test]
    fn nothing_needs_more_of_directx_than_it_guarantees() {
        use naga::{Expression, ImageClass, StorageAccess, StorageFormat, TypeInner};
        let (module, info) = validated_module();
        for (_, global) in module.global_variables.iter() {
            if let TypeInner::Image { class: ImageClass::Storage { format, access }, .. } =
                module.types[global.ty].inner
            {
                assert!(
                    format == StorageFormat::R32Uint || access == StorageAccess::STORE,
                    "{:?}",
                    global.name
                );
            }
        }
        // No vector is written through a variable index, which would need a pointer to it.
        let entries = module
            .entry_points
            .iter()
            .enumerate()
            .map(|(index, entry)| (&entry.function, info.get_entry_point(index)));
        for (function, info) in
            module.functions.iter().map(|(handle, function)| (function, &info[handle])).chain(entries)
        {
            for (_, expression) in function.expressions.iter() {
                let Expression::Access { base, .. } = *expression else { continue };
                let points_to_vector = match *info[base].ty.inner_with(&module.types) {
                    TypeInner::Pointer { base, .. } => {
                        matches!(module.types[base].inner, TypeInner::Vector { .. })
                    }
                    TypeInner::ValuePointer { .. } => true,
                    _ => false,
                };
                assert!(!points_to_vector, "{:?}", function.name);
            }
        }
    }

    #[test]
    fn the_shaders_bind_what_rust_gives_them() {
        let (module, info) = validated_module();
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
            let mut given: Vec<_> = binding_slots(&entry.name)
                .iter()
                .map(|&slot| (slot as u32, format!("{slot:?}").to_lowercase()))
                .collect();
            used.sort();
            given.sort();
            assert_eq!(used, given, "{}", entry.name);
            assert_eq!(entry.workgroup_size, [WORKGROUP_SIZE.width as u32, WORKGROUP_SIZE.height as u32, 1]);
        }
        let (_, params) =
            module.types.iter().find(|(_, kind)| kind.name.as_deref() == Some("Params")).unwrap();
        assert_eq!(params.inner.size(module.to_ctx()) as usize, size_of::<ShaderParams>());
    }
}
