//! What the eye makes of the light that reaches it: chromatic adaptation, and colour-vision deficiency.
//!
//! Both are matrices on linear sRGB. They join the kernels' colour matrix, so they cost nothing per pixel.

use crate::emulator::settings::Vision;
use crate::physics::color::{self, Mat3, Vec3};

/// Bradford's transform that gives `white` the colour of the monitor's white, and keeps its luminance.
pub fn white_balance(white: Vec3) -> Mat3 {
    let to_xyz = color::SRGB.to_xyz();
    let from = color::apply(&to_xyz, white);
    let to = color::apply(&to_xyz, [from[1]; 3]);
    color::multiply(&color::xyz_to_srgb(), &color::multiply(&color::adapt(from, to), &to_xyz))
}

/// The matrix of Machado, Oliveira and Fernandes (2009) for a severity of 1. It leaves greys as they are.
pub fn vision_matrix(vision: Vision) -> Mat3 {
    match vision {
        Vision::Normal => color::IDENTITY,
        Vision::Protan => [
            [0.152286, 1.052583, -0.204868],
            [0.114503, 0.786281, 0.099216],
            [-0.003882, -0.048116, 1.051998],
        ],
        Vision::Deutan => {
            [[0.367322, 0.860646, -0.227968], [0.280085, 0.672501, 0.047413], [-0.011820, 0.042940, 0.968881]]
        }
        Vision::Tritan => [
            [1.255528, -0.076749, -0.178779],
            [-0.078411, 0.930809, 0.147602],
            [0.004733, 0.691367, 0.303900],
        ],
    }
}
