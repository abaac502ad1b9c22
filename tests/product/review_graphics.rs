//! `review`: which graphics are findings, and which are only decoration.

use crate::support::*;
use serde_json::{Value, json};

/// On `#101820`, this blue has a WCAG 2 ratio of 3.8. It falls under 3 in the light that [`graphic_findings`] uses.
const BLUE: &str = "#4070d0";

/// Reviews SVG elements on a dark screen in a bright room.
fn graphic_findings(elements: &str) -> Vec<Value> {
    let workspace = Workspace::new();
    let optics = "mode = 'ips'\nbits = 8\ngrey_balance = true\ncontrast = 1000000";
    workspace.write("ideal.toml", format!("resolution = [480, 320]\n{optics}\n{SRGB_PRIMARIES}"));
    workspace.write(
        "screen.svg",
        format!(
            "<svg xmlns='http://www.w3.org/2000/svg' width='480' height='320'>\
             <rect width='480' height='320' fill='#101820'/>{elements}</svg>"
        ),
    );
    let (report, _) = workspace.json("review -m ideal.toml screen.svg --ambient 3000");
    let findings = report["findings"].as_array().unwrap();
    findings.iter().filter(|finding| finding["subject"] == "graphic").cloned().collect()
}

#[test]
fn an_icon_a_bar_and_a_chart_line_are_one_finding_each() {
    let mut findings = graphic_findings(&format!(
        "<g fill='{BLUE}'>\
           <path d='M40 62 L64 40 L88 62 Z'/><rect x='46' y='65' width='36' height='22'/>\
           <rect x='160' y='120' width='200' height='14' rx='7'/>\
         </g>\
         <polyline points='40,280 120,220 200,260 300,200 420,240' fill='none' stroke='{BLUE}' stroke-width='2'/>"
    ));
    findings.sort_by_key(|finding| finding["box"][1].as_u64());
    let drawn = [[40, 40, 48, 47], [160, 120, 200, 14], [40, 199, 380, 82]];
    assert_eq!(findings.len(), drawn.len(), "{findings:#?}");
    for (finding, area) in findings.iter().zip(drawn) {
        assert_eq!((&finding["kind"], &finding["colors"]), (&json!("faint"), &json!([BLUE, "#101820"])));
        let is_boxed = (0..4).all(|i| finding["box"][i].as_u64().unwrap().abs_diff(area[i]) <= 2);
        assert!(is_boxed, "{finding} for {area:?}");
    }
}

#[test]
fn decoration_in_the_same_color_is_no_finding() {
    let dots: String = (0..120)
        .map(|i| format!("<circle cx='{}' cy='{}' r='5'/>", 30 + i % 20 * 22, 190 + i / 20 * 22))
        .collect();
    let findings = graphic_findings(&format!(
        "<g fill='{BLUE}'>\
           <rect width='480' height='24'/><rect x='20' y='34' width='440' height='2'/>\
           <rect x='20' y='50' width='180' height='110' rx='8'/>{dots}\
         </g>\
         <rect x='240' y='50' width='200' height='110' rx='8' fill='none' stroke='{BLUE}' stroke-width='2'/>"
    ));
    assert_eq!(findings, [Value::Null; 0]);
}
