//! Chooses a dump's wires, by their names and by what they do.

mod bus;
mod colors;
mod habits;
mod lanes;
pub mod levels;
mod lines;
mod names;
mod nets;
mod stock;

pub use names::{ROLES, Role};

use super::dump::{Dump, Instrument, Wire};
use super::reception::Reception;
use super::socket::Socket;
use bus::Bus;
use habits::Habits;
use lanes::Link;
use levels::{BACKLIGHT, Hookup, PWM, SUPPLY};
use stock::Stock;

/// `named` are the user's `--wire` options, and `trial` is played to see what its `wires` do.
/// A parallel bus comes with a reception.
pub fn choose(
    wires: &[Wire],
    named: &[(Role, String)],
    socket: &Socket,
    trial: &mut dyn Dump,
) -> Result<(Hookup, Option<Reception>), String> {
    let stock = Stock::new(wires, named)?;
    let names =
        |is_meant: fn(Role) -> bool| named.iter().any(|(role, wire)| is_meant(*role) && !wire.is_empty());
    let names_bus = names(|role| role.is_color() || matches!(role, Role::PixelClock | Role::Enable));
    let link = Link::find(&stock, socket.timing.links).filter(|_| !names_bus);
    let names_link = link.is_some() && names(|role| matches!(role, Role::Lane(_) | Role::Lanes(_)));
    let bus = Bus::find(&stock, socket)?.filter(|_| !names_link);

    let [mut leads, mut others] = bus.as_ref().map(Bus::pins).unwrap_or_default();
    if let Some(link) = &link {
        if bus.is_some() { &mut others } else { &mut leads }.push(link.lead());
        others.extend(link.clocks.iter().map(nets::Choice::pin));
    }
    let unknown = || {
        let lanes = if socket.timing.links == 1 { "d0 to d2" } else { "d0 to d2 and d4 to d6" };
        let lvds =
            if socket.is_lvds { format!("an LVDS link needs clk and {lanes}; ") } else { String::new() };
        format!(
            "cannot tell its wires: {lvds}a parallel bus needs r, g and b or rgb, and de or hs and vs. \
             Name them with --wire ROLE=NAME ({ROLES}). Its wires are {}",
            nets::listing(&stock.nets)
        )
    };
    if leads.is_empty() {
        return Err(unknown());
    }
    let (habits, mut hookup) = (Habits::survey(trial, &leads, &others), Hookup::default());
    let bus = bus.filter(|_| !(socket.is_lvds && link.as_ref().is_some_and(|link| link.is_serial(&habits))));
    let is_ila = trial.instrument() == Instrument::Ila;
    let reception = bus.map(|bus| bus.connect(&habits, socket, is_ila, &mut hookup)).transpose()?.flatten();
    if reception.is_none() {
        link.ok_or_else(unknown)?.connect(&habits, &mut hookup);
    }
    for (role, to) in [(Role::Supply, SUPPLY), (Role::Backlight, BACKLIGHT), (Role::Pwm, PWM)] {
        if let Some(wire) = stock.candidates(&[role], |_| 0).first() {
            hookup.connect(role, wire, wire.positive(wire.pin()), to);
        }
    }
    Ok((hookup, reception))
}
