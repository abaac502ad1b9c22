//! Sets the environment variables that keep a program on its own screen, away from the user's desktop and its
//! scale.

use std::process::Command;

/// Variables, and the value that each of them gets. `None` removes them.
const VARIABLES: &[(&[&str], Option<&str>)] = &[
    // If this is missing, libwayland connects to `wayland-0`, which is the user's desktop.
    (&["WAYLAND_DISPLAY"], Some("")),
    // These choose the window system.
    (&["XDG_SESSION_TYPE", "GDK_BACKEND", "CLUTTER_BACKEND", "FLTK_BACKEND"], Some("x11")),
    (&["SDL_VIDEODRIVER", "SDL_VIDEO_DRIVER", "WINIT_UNIX_BACKEND"], Some("x11")),
    (&["QT_QPA_PLATFORM"], Some("xcb")),
    (&["MOZ_ENABLE_WAYLAND"], Some("0")),
    (&["WAYLAND_SOCKET", "EGL_PLATFORM", "SLINT_BACKEND"], None),
    (&["ELECTRON_OZONE_PLATFORM_HINT", "NIXOS_OZONE_WL"], None),
    (&["ELM_DISPLAY", "ELM_ENGINE", "ECORE_EVAS_ENGINE"], None),
    // These choose the scale.
    (&["WINIT_X11_SCALE_FACTOR"], Some("1")),
    (&["WINIT_HIDPI_FACTOR", "SLINT_SCALE_FACTOR", "SDL_VIDEO_X11_SCALING_FACTOR"], None),
    (&["GDK_SCALE", "GDK_DPI_SCALE", "CLUTTER_SCALE", "ELM_SCALE", "FLTK_SCALING_FACTOR"], None),
    (&["QT_SCALE_FACTOR", "QT_SCREEN_SCALE_FACTORS", "QT_SCALE_FACTOR_ROUNDING_POLICY"], None),
    (&["QT_AUTO_SCREEN_SCALE_FACTOR", "QT_ENABLE_HIGHDPI_SCALING", "QT_DEVICE_PIXEL_RATIO"], None),
    (&["QT_FONT_DPI", "QT_USE_PHYSICAL_DPI", "QT_DPI_ADJUSTMENT_POLICY"], None),
    (&["AVALONIA_GLOBAL_SCALE_FACTOR", "AVALONIA_SCREEN_SCALE_FACTORS", "J2D_UISCALE"], None),
    (&["KIVY_DPI", "KIVY_METRICS_DENSITY", "KIVY_METRICS_FONTSCALE"], None),
];

/// Makes the command's toolkit use X11, at a scale of 1.
pub fn hide_desktop(command: &mut Command) {
    for (names, value) in VARIABLES {
        for name in *names {
            match value {
                Some(value) => command.env(name, value),
                None => command.env_remove(name),
            };
        }
    }
}
