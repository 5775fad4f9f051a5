//! The messages that have begun and are not yet sent, in one queue for each channel.

use super::sources::Arrival;

const NONE: u32 = u32::MAX;

#[derive(Clone, Copy)]
pub struct Message {
    pub arrival: Arrival,
    pub number: u64,
    /// The bytes of it that have gone.
    pub sent: f64,
    /// The one behind it in its channel, or the next unused place.
    next: u32,
}

impl Message {
    /// When its next byte is, or was, ready.
    pub fn ready_at(&self) -> f64 {
        self.arrival.start + self.sent * self.arrival.byte_spacing
    }
}

#[derive(Clone, Copy)]
pub struct Channel {
    head: u32,
    tail: u32,
    /// The packets that it has sent since it joined the lists.
    pub packets: u32,
    /// Whether it is on a list or being served.
    pub listed: bool,
}

/// The queues are linked lists in one store, so that a quiet line takes 16 bytes and no allocation.
pub struct Backlog {
    pub channels: Vec<Channel>,
    messages: Vec<Message>,
    unused: u32,
    /// Channels that were opened for one message, and have sent it.
    spare_channels: Vec<u32>,
}

impl Backlog {
    const EMPTY: Channel = Channel { head: NONE, tail: NONE, packets: 0, listed: false };

    pub fn new(channels: usize) -> Self {
        Self {
            channels: vec![Self::EMPTY; channels],
            messages: Vec::new(),
            unused: NONE,
            spare_channels: Vec::new(),
        }
    }

    /// An empty channel that belongs to no line.
    pub fn open_channel(&mut self) -> u32 {
        self.spare_channels.pop().unwrap_or_else(|| {
            self.channels.push(Self::EMPTY);
            self.channels.len() as u32 - 1
        })
    }

    pub fn close_channel(&mut self, channel: u32) {
        self.channels[channel as usize] = Self::EMPTY;
        self.spare_channels.push(channel);
    }

    #[inline]
    pub fn push(&mut self, channel: u32, arrival: Arrival, number: u64) {
        let message = Message { arrival, number, sent: 0.0, next: NONE };
        let mut place = self.unused;
        match self.messages.get_mut(place as usize) {
            Some(unused) => self.unused = std::mem::replace(unused, message).next,
            None => {
                place = self.messages.len() as u32;
                self.messages.push(message);
            }
        }
        let channel = &mut self.channels[channel as usize];
        match channel.head {
            NONE => channel.head = place,
            _ => self.messages[channel.tail as usize].next = place,
        }
        channel.tail = place;
    }

    #[inline]
    pub fn first(&mut self, channel: u32) -> Option<&mut Message> {
        self.messages.get_mut(self.channels[channel as usize].head as usize)
    }

    /// Removes the first message of a channel that has one.
    #[inline]
    pub fn remove_first(&mut self, channel: u32) {
        let channel = &mut self.channels[channel as usize];
        let place = channel.head;
        channel.head = std::mem::replace(&mut self.messages[place as usize].next, self.unused);
        self.unused = place;
    }
}
