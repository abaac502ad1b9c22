//! Runs the review on threads of its own, so that neither the window nor playback waits for it.

use super::results::PanelReview;
use crate::emulator::settings::Vision;
use crate::support::error::{Error, Result};
use crate::viewer::frame_reviewer::FrameReviewer;
use crate::viewer::messages::ShownFrames;
use eframe::egui::Context;
use std::sync::Arc;
use std::sync::mpsc::{self, Receiver, Sender, TryRecvError};

/// Frames to review, with their panels and settings, and the colour vision to review them for.
#[derive(Clone)]
pub struct ReviewRequest {
    pub shown: Arc<ShownFrames>,
    pub vision: Vision,
}

impl ReviewRequest {
    /// Whether both requests have the same result.
    fn is_same_as(&self, other: &Self) -> bool {
        let (own, others) = (&self.shown, &other.shown);
        self.vision == other.vision
            && self.is_about_same_screen(other)
            && own.setup == others.setup
            && own.frames.iter().zip(&others.frames).all(|(frame, other)| frame.ptr_eq(other))
    }

    /// Whether the result of one request may stay on screen until that of the other is ready.
    fn is_about_same_screen(&self, other: &Self) -> bool {
        let (own, others) = (&self.shown, &other.shown);
        own.input == others.input
            && own.setup.panels == others.setup.panels
            && own.setup.rotations() == others.setup.rotations()
    }
}

/// A finished review: one result for each panel, or the reason why there is none.
pub struct ReviewAnswer {
    pub request: ReviewRequest,
    pub panels: Result<Vec<PanelReview>>,
}

/// The window's connection to the review's threads. One request is worked on at a time. Of those that are made
/// in the meantime, only the latest is reviewed. The threads end by themselves when this is dropped.
pub struct BackgroundReview {
    requests: Sender<ReviewRequest>,
    results: Receiver<Result<Vec<PanelReview>>>,
    in_progress: Option<ReviewRequest>,
    answer: Option<ReviewAnswer>,
}

impl BackgroundReview {
    /// Each result makes `context` repaint.
    pub fn new(context: &Context) -> Self {
        let (requests, request_receiver) = mpsc::channel::<ReviewRequest>();
        let (result_sender, results) = mpsc::channel();
        let context = context.clone();
        // In the global thread pool, the emulator's work for the next frame would queue behind the review's.
        let pool = rayon::ThreadPoolBuilder::new()
            .num_threads(rayon::current_num_threads().div_ceil(2))
            .panic_handler(|_| {})
            .build();
        // If the pool fails to start or panics, the channels close, and `update` reports that.
        if let Ok(pool) = pool {
            pool.spawn(move || {
                let mut reviewers = Vec::new();
                for request in request_receiver {
                    let _ = result_sender.send(review_panels(&mut reviewers, &request));
                    context.request_repaint();
                }
            });
        }
        Self { requests, results, in_progress: None, answer: None }
    }

    /// Takes a result if one is ready, and starts on `wanted` unless that is done or other work is in progress.
    pub fn update(&mut self, wanted: Option<&ReviewRequest>) {
        let result = match self.results.try_recv() {
            Ok(result) => Some(result),
            Err(TryRecvError::Empty) => None,
            Err(TryRecvError::Disconnected) => Some(Err(Error::Failed("its thread has stopped".to_owned()))),
        };
        if let Some(panels) = result
            && let Some(request) = self.in_progress.take()
        {
            self.answer = Some(ReviewAnswer { request, panels });
        }
        self.answer
            .take_if(|answer| !wanted.is_some_and(|wanted| wanted.is_about_same_screen(&answer.request)));
        if let Some(wanted) = wanted
            && self.in_progress.is_none()
            && !self.answer.as_ref().is_some_and(|answer| answer.request.is_same_as(wanted))
        {
            let _ = self.requests.send(wanted.clone());
            self.in_progress = Some(wanted.clone());
        }
    }

    /// The latest answer about the input and the panels that are on screen.
    pub fn answer(&self) -> Option<&ReviewAnswer> {
        self.answer.as_ref()
    }

    /// Whether a newer answer is on its way.
    pub fn is_busy(&self) -> bool {
        self.in_progress.is_some()
    }
}

/// `reviewers` has one entry for each panel of the previous request. It is changed to suit this one.
fn review_panels(reviewers: &mut Vec<FrameReviewer>, request: &ReviewRequest) -> Result<Vec<PanelReview>> {
    let ShownFrames { setup, frames, .. } = &*request.shown;
    if !reviewers.iter().map(FrameReviewer::panel).eq(&setup.panels) {
        *reviewers = setup.panels.iter().map(FrameReviewer::new).collect();
    }
    let mut results = Vec::new();
    let mut next_number = 1;
    for ((reviewer, panel), frame) in reviewers.iter_mut().zip(&setup.panels).zip(frames) {
        let review = reviewer.review(frame, &setup.settings_of(panel), request.vision)?;
        let result = PanelReview::new(panel.name(), review, next_number);
        next_number += result.rows.len();
        results.push(result);
    }
    Ok(results)
}
