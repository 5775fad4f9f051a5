//! The one list of what the models measure.

use crate::input::Unit;

/// The forms in which a quantity is reported.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Nature {
    /// One number, under the quantity's own name.
    Scalar,
    /// One number for each `at`, under the quantity's own name.
    Indexed,
    /// One share for each threshold, under the quantity's own name.
    Level,
    /// A random time: `_mean`, `_sd`, `_moment`, `_quantile` and `_exceeds`.
    Time,
    /// A random count: `_mean` and `_probability`.
    Count,
}

/// Which way a figure improves.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Better {
    Lower,
    Higher,
    Neither,
}

/// What is known about a quantity.
pub struct About {
    pub name: &'static str,
    pub label: &'static str,
    pub nature: Nature,
    pub unit: Unit,
    pub better: Better,
    pub meaning: &'static str,
}

macro_rules! quantities {
    ($($variant:ident $name:literal, $label:literal, $nature:ident, $unit:expr, $better:ident, $meaning:literal;)*) => {
        /// Something that a model measures.
        #[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, serde::Serialize, serde::Deserialize)]
        pub enum Quantity {
            $(#[doc = $meaning] $variant,)*
        }

        impl Quantity {
            pub const ALL: &[Self] = &[$(Self::$variant,)*];

            pub fn about(self) -> &'static About {
                use Unit::*;
                static TABLE: &[About] = &[$(About {
                    name: $name, label: $label, nature: Nature::$nature, unit: $unit, better: Better::$better, meaning: $meaning,
                },)*];
                &TABLE[self as usize]
            }
        }
    };
}

quantities! {
    Goodput "goodput", "useful work", Scalar, Rate, Higher, "Jobs served per time unit while their client still wants them.";
    Throughput "throughput", "throughput", Scalar, Rate, Higher, "Jobs served per time unit, useful or not.";
    ServedFraction "served_fraction", "share served", Scalar, Share, Higher, "The share of arrivals that are served; the rest are dropped.";
    SuccessFraction "success_fraction", "share answered in time", Scalar, Share, Higher, "The share of requests that get a response in time, on any attempt.";
    AttemptsMean "attempts_mean", "attempts per request", Scalar, Plain, Lower, "Attempts per request, the first one included.";
    Utilization "utilization", "utilization", Scalar, Share, Neither, "The share of time that the server is busy.";
    Timeout "timeout", "timeout", Scalar, Time, Neither, "The timeout in force, given or matched to a capacity.";
    Wait "wait", "wait", Time, Time, Lower, "The time that a served job spends in the system without being served.";
    Delay "delay", "delay", Time, Time, Lower, "How much later a job ends than it would on an idle server with no overhead.";
    Sojourn "sojourn", "response time", Time, Time, Lower, "The time from a served job's arrival to its departure.";
    Service "service", "service time", Time, Time, Neither, "The server's time that a job takes, overhead included.";
    FirstWait "first_wait", "first wait", Time, Time, Lower, "The time from a job's arrival to the start of its first pass.";
    PassWaitMean "pass_wait_mean", "mean wait for pass", Indexed, Time, Lower, "The mean time from joining a queue to the start of that pass.";
    WaitLightTrafficSlope "wait_light_traffic_slope", "light-traffic slope of the wait", Scalar, Time, Lower, "How fast the mean wait rises with utilization on a nearly idle server.";
    SaturationLoad "saturation_load", "saturation load", Scalar, Share, Higher, "The load at which work and overhead together fill the server.";
    QueueLength "queue_length", "number in the system", Count, Count("jobs"), Lower, "The jobs present, waiting or in service, averaged over time.";
    PriorityUtilization "priority_utilization", "first-pass utilization", Scalar, Share, Neither, "The share of time that first passes need.";
    PriorityQueueLength "priority_queue_length", "number in the priority queue", Count, Count("jobs"), Lower, "The jobs waiting for or in their first pass.";
    RrQueueLength "rr_queue_length", "number in the round robin", Count, Count("jobs"), Lower, "The jobs past their first pass, the one in service included.";
    RrSojournMean "rr_sojourn_mean", "mean time in the round robin", Scalar, Time, Lower, "From the end of the first pass to departure, over jobs that need a second.";
    Cycle "cycle", "round-robin cycle", Time, Time, Lower, "The time from the start of one of a job's later passes to the start of its next.";
    BusyPeriod "busy_period", "busy period", Time, Time, Neither, "An unbroken stretch of work.";
    PacketOverheadFraction "packet_overhead_fraction", "packet overhead", Scalar, Share, Lower, "The share of all bytes sent that are packet overhead.";
    FrameOverheadFraction "frame_overhead_fraction", "frame overhead", Scalar, Share, Lower, "The share of all bytes sent that are frame trailers.";
    FrameBytesMean "frame_bytes_mean", "mean frame length", Scalar, Size, Neither, "The bytes sent per frame.";
    PriorityByteFraction "priority_byte_fraction", "data sent with priority", Scalar, Share, Neither, "The share of data that travels in priority packets.";
    CloseFraction "close_fraction", "time idle but awake", Scalar, Share, Lower, "The share of slots in which the idle timer runs.";
    VacationFraction "vacation_fraction", "time asleep", Scalar, Share, Higher, "The share of slots spent asleep.";
    VacationPeriodRate "vacation_period_rate", "sleeps begun", Scalar, Rate, Neither, "Runs of back-to-back sleep cycles begun per slot.";
    GoodputTimeline "goodput_timeline", "useful work over time", Indexed, Rate, Higher, "Useful work in the window around that time.";
    QueueLengthTimeline "queue_length_timeline", "number in the system over time", Indexed, Count("jobs"), Lower, "The mean number of jobs present in the window around that time.";
    RecoveryTime "recovery_time", "recovery time", Scalar, Time, Lower, "How long after a shock the backlog is back in its range, and useful work at 95% of its earlier level.";
    CollapseFraction "collapse_fraction", "chance of collapse", Scalar, Share, Lower, "The share of replications that do not recover from the burst, or else from a standard stall.";
    WaitTimeline "wait_timeline", "mean wait over time", Indexed, Time, Lower, "The mean wait of the served jobs that arrive in the window around that time.";
    BacklogMean "backlog_mean", "mean number waiting", Scalar, Count("jobs"), Lower, "The jobs that wait and are not in service (Lq), averaged over time.";
    AbandonedFraction "abandoned_fraction", "share who hang up", Scalar, Share, Lower, "The share of arrivals that leave the queue before they are served.";
    ServiceLevel "service_level", "share started", Level, Share, Higher, "The share of all arrivals whose service starts within that time. A dropped one is a miss.";
    ResponseLevel "response_level", "share answered", Level, Share, Higher, "The share of all requests that are answered within that time, and in time for their client. A lost one is a miss.";
    SaturationRate "saturation_rate", "saturation rate", Scalar, Rate, Higher, "The arrival rate at which the busiest service's own work fills it, with no failures, retries or hedges.";
    VisitsMean "visits_mean", "jobs per request", Scalar, Plain, Lower, "The jobs that arrive at a service for each request, retries and hedges included.";
    WastedFraction "wasted_fraction", "wasted work", Scalar, Share, Lower, "The share of jobs worked on that were no longer wanted when their own work ended.";
    ResidenceMean "residence_mean", "time here per request", Scalar, Time, Lower, "The waits and own work of a request's served jobs at a service, added up.";
    CpuUtilization "cpu_utilization", "CPU use", Scalar, Share, Neither, "The cores in use, as a share of the CPU limit or else of the cores.";
    ThrottledFraction "throttled_fraction", "periods throttled", Scalar, Share, Lower, "Of the CPU limit's periods in which any job ran, the share that ran out.";
    UnthrottledSojourn "unthrottled_sojourn", "response time without CPU limits", Time, Time, Neither, "The response time that the same system would have if no service had a CPU limit.";
    FailedCount "failed_count", "requests lost", Scalar, Count("requests"), Lower, "The requests that fail from the start of the burst or fault to the end of the run.";
    ReplicasMean "replicas_mean", "mean replicas", Scalar, Count("replicas"), Lower, "The replicas of a service that scales, starting ones included, averaged over time.";
    ReplicasTimeline "replicas_timeline", "replicas over time", Indexed, Count("replicas"), Lower, "The mean number of replicas in the window around that time, starting ones included.";
}
