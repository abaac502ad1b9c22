//! What the CSV and VCD exports of SignalTap, the logic analyser that Quartus puts inside an FPGA, have in common.

/// SignalTap does not know its clock's frequency. The user types a period when exporting, and it is usually left at 1.
pub const TIME_NOTE: &str = "SignalTap's times are a setting of the export, so no frequency is reported";

/// Rewrites one of Quartus's node names as a path: `vga:u0|red[7..0]` becomes `u0/red[7:0]`.
pub fn node_path(node: &str) -> String {
    let mut parts: Vec<&str> = node.trim_start_matches('|').split('|').collect();
    let name = parts.pop().unwrap_or_default();
    // Quartus adds these to the register and to the buffer that drive a pin.
    let name = name.trim_end_matches("~reg0").trim_end_matches("~output").replace("..", ":");
    // A scope is written as `entity:instance`.
    let instances = parts.iter().map(|scope| scope.split_once(':').map_or(*scope, |(_, instance)| instance));
    instances.chain([name.as_str()]).collect::<Vec<_>>().join("/")
}
