//! Loads a DSS server on loopback with small DigiDoc files, half of them forged, and checks every
//! answer.

use std::io::{BufRead, BufReader, Read, Write};
use std::net::TcpStream;
use std::path::PathBuf;
use std::process::{Child, Command, Stdio};
use std::time::{Duration, Instant};
use std::{fs, thread};

use anyhow::{Context, Result, ensure};
use base64::prelude::{BASE64_STANDARD, Engine};
use clap::Parser;
use sigsweep_corpus::ddoc::{Container, Content, Signature, Version};
use sigsweep_corpus::{DEFAULT_SEED, Pki};

const DOCUMENTS: u64 = 200;
/// The third round is past the server's limit on requests, and the fourth shows that it recovers.
const CLIENTS_IN_EACH_ROUND: [usize; 4] = [8, 8, 256, 8];
const PAUSE_AFTER_REFUSAL: Duration = Duration::from_millis(50);

/// Starts `sigsweep serve`, loads it within its limit and then past it, and prints a table.
#[derive(Parser)]
struct Arguments {
    /// The build of sigsweep to run
    #[arg(long, default_value = "target/release/sigsweep")]
    binary: PathBuf,
    /// How long each round lasts
    #[arg(long, default_value_t = 10)]
    seconds: u64,
}

struct Request {
    /// With its HTTP head.
    bytes: Vec<u8>,
    /// The end of the ResultMinor that it must get.
    expected_minor: &'static str,
}

#[derive(Default)]
struct Tally {
    /// Of the right answers.
    latencies: Vec<Duration>,
    refused: usize,
    wrong: usize,
}

fn main() -> Result<()> {
    let arguments = Arguments::parse();
    let pki = Pki::new(DEFAULT_SEED);
    let trust = arguments.binary.with_file_name("dss-load-trust.pem");
    fs::write(&trust, pki.trust_pem())?;
    let requests: Vec<_> = (0..DOCUMENTS).map(|number| request(&pki, number)).collect();

    let mut server = Command::new(&arguments.binary)
        .args(["serve", "--listen", "127.0.0.1:0", "--trust"])
        .arg(trust)
        .stderr(Stdio::piped())
        .spawn()?;
    let result = run_rounds(&mut server, &requests, arguments.seconds);
    server.kill()?;
    server.wait()?;
    result
}

/// The odd ones are forged, by renaming their data file after signing.
fn request(pki: &Pki, number: u64) -> Request {
    let content = Content::Base64(vec![number as u8; 500 + 38 * number as usize]);
    let container = Container::new(Version::V1_3)
        .file("a.bin", content)
        .signature(Signature::by(number))
        .signature(Signature::by(number + 1))
        .build(pki);
    let container = String::from_utf8_lossy(&container).into_owned();
    let (document, expected_minor) = if number.is_multiple_of(2) {
        (container, "ValidMultiSignatures")
    } else {
        (container.replace("a.bin", "b.bin"), "IncorrectSignature")
    };

    let document = BASE64_STANDARD.encode(document);
    let body = serde_json::json!({"inDocs": {"doc": [{"b64Data": {"val": document}}]}}).to_string();
    let text = format!(
        "POST /verify HTTP/1.1\r\n\
         Host: load\r\n\
         Content-Type: application/json\r\n\
         Content-Length: {}\r\n\r\n{body}",
        body.len()
    );
    Request {
        bytes: text.into_bytes(),
        expected_minor,
    }
}

fn run_rounds(server: &mut Child, requests: &[Request], seconds: u64) -> Result<()> {
    let log = server.stderr.as_mut().context("the server has no log")?;
    let line = BufReader::new(log)
        .lines()
        .next()
        .context("the server did not start")??;
    let address = line
        .strip_prefix("Listening on http://")
        .context(line.clone())?;

    println!(
        "| clients | answers/s | median ms | 99 % ms | 99.9 % ms | refused | wrong | server MiB |"
    );
    println!("| ---: | ---: | ---: | ---: | ---: | ---: | ---: | ---: |");
    for clients in CLIENTS_IN_EACH_ROUND {
        let Tally {
            mut latencies,
            refused,
            wrong,
        } = run_round(address, requests, clients, seconds)?;
        ensure!(!latencies.is_empty(), "no request was answered");
        latencies.sort_unstable();
        let milliseconds =
            |permille: usize| latencies[latencies.len() * permille / 1000].as_secs_f64() * 1e3;
        println!(
            "| {clients} | {} | {:.1} | {:.1} | {:.1} | {refused} | {wrong} | {} |",
            latencies.len() as u64 / seconds,
            milliseconds(500),
            milliseconds(990),
            milliseconds(999),
            resident_mib(server.id())?,
        );
        ensure!(wrong == 0, "there were wrong answers");
    }
    Ok(())
}

fn run_round(address: &str, requests: &[Request], clients: usize, seconds: u64) -> Result<Tally> {
    let end = Instant::now() + Duration::from_secs(seconds);
    thread::scope(|scope| {
        let mut threads = Vec::new();
        for client in 0..clients {
            // Each client starts at another document.
            let requests = requests.iter().cycle().skip(client);
            threads.push(scope.spawn(move || run_client(address, requests, end)));
        }
        let mut total = Tally::default();
        for thread in threads {
            let tally = thread.join().expect("a client does not panic")?;
            total.latencies.extend(tally.latencies);
            total.refused += tally.refused;
            total.wrong += tally.wrong;
        }
        Ok(total)
    })
}

fn run_client<'a>(
    address: &str,
    requests: impl Iterator<Item = &'a Request>,
    end: Instant,
) -> Result<Tally> {
    let connect = || TcpStream::connect(address).map(BufReader::new);
    let mut stream = connect()?;
    let mut tally = Tally::default();
    for request in requests.take_while(|_| Instant::now() < end) {
        let started = Instant::now();
        match exchange(&mut stream, &request.bytes) {
            Some((200, body)) if body.contains(request.expected_minor) => {
                tally.latencies.push(started.elapsed());
            }
            // A refusal leaves the request unread, so a reset may overtake it.
            Some((503, _)) | None => {
                tally.refused += 1;
                thread::sleep(PAUSE_AFTER_REFUSAL);
                stream = connect()?;
            }
            Some(_) => tally.wrong += 1,
        }
    }
    Ok(tally)
}

/// The status and the body of the response, or `None` if the connection broke.
fn exchange(stream: &mut BufReader<TcpStream>, request: &[u8]) -> Option<(u16, String)> {
    stream.get_mut().write_all(request).ok()?;
    let lines = stream.lines().map_while(Result::ok);
    let head: Vec<_> = lines.take_while(|line| !line.is_empty()).collect();
    let status = head.first()?.split(' ').nth(1)?.parse().ok()?;
    let length = head
        .iter()
        .find_map(|line| line.strip_prefix("content-length: "))?;

    let mut body = vec![0; length.parse().ok()?];
    stream.read_exact(&mut body).ok()?;
    Some((status, String::from_utf8(body).ok()?))
}

fn resident_mib(process: u32) -> Result<u64> {
    let status = fs::read_to_string(format!("/proc/{process}/status"))?;
    let field = status.lines().find_map(|line| line.strip_prefix("VmRSS:"));
    let kib = field
        .and_then(|field| field.split_whitespace().next())
        .context("no VmRSS")?;
    Ok(kib.parse::<u64>()? / 1024)
}
