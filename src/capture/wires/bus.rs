//! Finds a parallel bus's clock, DE and syncs: by their names, and by what they do.

use super::colors::Colors;
use super::habits::Habits;
use super::levels::{ENABLE, H_SYNC, Hookup, V_SYNC};
use super::lines::Lines;
use super::names::Role;
use super::nets::{Choice, Net, Pin};
use super::stock::{self, Stock};
use crate::capture::reception::Reception;
use crate::capture::socket::Socket;
use crate::link::Polarity;
use std::cmp::Reverse;

/// The wires that might serve, each list the likeliest first.
pub struct Bus {
    colors: Colors,
    clocks: Vec<Choice>,
    enables: Vec<Choice>,
    /// The enables have names such as `active`, and count only if they mark lines.
    are_vague: bool,
    syncs: [Vec<Choice>; 2],
}

fn pins(choices: &[Choice]) -> impl Iterator<Item = Pin> {
    choices.iter().map(Choice::pin)
}

impl Bus {
    pub fn find(stock: &Stock, socket: &Socket) -> Result<Option<Self>, String> {
        let Some(colors) = Colors::find(stock)? else { return Ok(None) };
        let kinship = |net: &Net| stock::kinship(colors.model(), net);
        let syncs = [Role::HSync, Role::VSync].map(|role| stock.candidates(&[role], kinship));
        let (mut enables, has_syncs) =
            (stock.candidates(&[Role::Enable], kinship), syncs.iter().all(|wires| !wires.is_empty()));
        let are_vague = enables.is_empty()
            && !stock.named.contains_key(&Role::Enable)
            && !(has_syncs && socket.porches_are_stated);
        if are_vague {
            enables = stock::best(
                stock.suggested(|net, role| net.width == 1 && role.is_none() && net.name.may_enable()),
                kinship,
            );
        }
        let clocks = stock.clocks(colors.model(), false);
        Ok((has_syncs || !enables.is_empty()).then_some(Self { colors, clocks, enables, are_vague, syncs }))
    }

    /// The pins that say when lines have begun, and the others that are to be surveyed.
    pub fn pins(&self) -> [Vec<Pin>; 2] {
        let by_syncs = self.enables.is_empty() || self.are_vague && !self.syncs[0].is_empty();
        let [leads, rest] =
            if by_syncs { [&self.syncs[0], &self.enables] } else { [&self.enables, &self.syncs[0]] };
        [pins(leads).collect(), pins(rest).chain(pins(&self.syncs[1])).chain(pins(&self.clocks)).collect()]
    }

    /// Whether it is named as one of the same connector's pins, as `lcd_de` is beside `lcd_r`.
    fn is_sibling(&self, wire: Option<&Choice>) -> bool {
        let model = self.colors.model();
        wire.is_some_and(|wire| wire.scope == model.scope && wire.name.is_sibling_of(&model.name))
    }

    /// `None` where nothing marks lines. With `is_ila`, a tick is a sample.
    pub fn connect(
        &self,
        habits: &Habits,
        socket: &Socket,
        is_ila: bool,
        hookup: &mut Hookup,
    ) -> Result<Option<Reception>, String> {
        let [h_sync, v_sync] = self.syncs.each_ref().map(|wires| {
            wires.iter().rev().max_by_key(|wire| (self.is_sibling(Some(wire)), habits.moves(wire.pin())))
        });
        let Some(lines) =
            self.choose_lines(Lines { habits, socket, is_ila, h_sync, enable: None, clock: None }, hookup)
        else {
            return Ok(None);
        };
        let widths = self.colors.connect(socket.pins.widths, hookup);
        let mut reception = Reception { widths, by_syncs: lines.enable.is_none(), ..Reception::default() };
        for (role, wires, taken) in
            [(Role::Enable, &self.enables, lines.enable), (Role::PixelClock, &self.clocks, lines.clock)]
        {
            let Some((likeliest, taken)) = wires.first().zip(taken) else { continue };
            let is_dead = !self.are_vague && !habits.moves(likeliest.pin());
            if let Some(remark) = is_dead.then(|| hookup.pass_over(role, likeliest, taken)).flatten() {
                let is_a_pin = self.is_sibling(Some(likeliest)) || taken.scope.len() > likeliest.scope.len();
                if is_a_pin { &mut reception.dead_pins } else { &mut reception.doubts }.push(remark);
            }
        }
        let said = reception.doubts.len();
        let enable = lines.enable.map(|wire| (wire, lines.active_enable(wire, &mut reception.doubts)));
        enable.iter().for_each(|&(wire, pin)| hookup.connect(Role::Enable, wire, pin, ENABLE));
        let enable = enable.map(|(_, pin)| pin);
        reception.pace = lines.pace(enable, self.is_sibling(lines.clock), &mut reception.doubts, hookup)?;
        hookup.remarks.extend(reception.doubts[said..].iter().cloned());
        for (axis, (role, wire, to)) in
            [(Role::HSync, h_sync, H_SYNC), (Role::VSync, v_sync, V_SYNC)].into_iter().enumerate()
        {
            let Some(wire) = wire else { continue };
            let is_low = habits.is_mostly_high(wire.pin(), enable);
            reception.syncs[axis] = Some(if is_low { Polarity::Low } else { Polarity::High });
            hookup.connect(role, wire, wire.pin().flipped_if(is_low), to);
        }
        if reception.by_syncs {
            let porches = if socket.porches_are_stated {
                "the panel's porches"
            } else {
                "porches that are only assumed; give the panel's h_blanking and v_blanking"
            };
            hookup.remarks.push(format!("there is no DE, so the picture is placed by HS, VS and {porches}"));
        }
        Ok(Some(reception))
    }

    /// The DE and the clock that go best together.
    fn choose_lines<'a>(&'a self, unchosen: Lines<'a>, hookup: &mut Hookup) -> Option<Lines<'a>> {
        let or_none = |wires: &'a [Choice], none: bool| {
            wires.iter().map(Some).chain(none.then_some(None)).collect::<Vec<_>>()
        };
        let enables = or_none(
            &self.enables,
            (self.enables.is_empty() || self.are_vague) && self.syncs.iter().all(|wires| !wires.is_empty()),
        );
        let clocks = or_none(
            &self.clocks,
            self.clocks.first().is_none_or(|clock| unchosen.is_ila && clock.is_guessed),
        );
        let mut pairs: Vec<Lines> = enables
            .iter()
            .flat_map(|&enable| clocks.iter().map(move |&clock| Lines { enable, clock, ..unchosen }))
            .collect();
        // A dead wire with the right name gives way only to one that is seen to fit.
        let is_likeliest =
            |wire: Option<&Choice>, wires: &[Choice]| wire.is_none_or(|wire| wire.path == wires[0].path);
        let is_dead = |wires: &[Choice]| wires.first().is_some_and(|wire| !unchosen.habits.moves(wire.pin()));
        pairs.retain(|lines| {
            let stands_in = is_dead(&self.enables) && !is_likeliest(lines.enable, &self.enables)
                || is_dead(&self.clocks) && !is_likeliest(lines.clock, &self.clocks);
            lines.fit() || !stands_in && (!self.are_vague || lines.enable.is_none())
        });
        pairs.sort_by_key(|lines| {
            let (moves, ticks) = (
                lines.enable.is_none_or(|wire| lines.habits.moves(wire.pin())),
                lines.clock.is_none_or(|wire| lines.habits.ticks(wire.pin())),
            );
            Reverse((moves, ticks, self.is_sibling(lines.enable), self.is_sibling(lines.clock), lines.fit()))
        });
        let best = *pairs.first()?;
        for other in pairs.iter().filter(|lines| lines.fit()) {
            for (role, rival, taken) in
                [(Role::Enable, other.enable, best.enable), (Role::PixelClock, other.clock, best.clock)]
            {
                let rival = rival
                    .zip(taken)
                    .filter(|(rival, taken)| !best.habits.are_twins(rival.pin(), taken.pin()));
                let rival = rival
                    .map(|(rival, _)| (role, rival.path.clone()))
                    .filter(|rival| !hookup.rivals.contains(rival));
                hookup.rivals.extend(rival);
            }
        }
        Some(best)
    }
}
