//! A `tabular` that needs only booktabs and compiles with pdflatex.

use super::grid::Grid;

const GREEK: &str = "αalpha βbeta γgamma δdelta εvarepsilon ζzeta ηeta θtheta ιiota κkappa λlambda μmu µmu νnu ξxi \
    πpi ρrho σsigma τtau υupsilon φvarphi χchi ψpsi ωomega ΓGamma ΔDelta ΘTheta ΛLambda ΞXi ΠPi ΣSigma ΦPhi ΨPsi ΩOmega";
const SIGNS: &str = "±pm ≥geq ≤leq ≈approx ≠neq ×times ÷div ·cdot →rightarrow ←leftarrow ∞infty √surd";

impl Grid {
    pub fn latex(&self) -> String {
        let line = |cells: Vec<String>| cells.join(" & ") + " \\\\\n";
        let alignment: String = self.headers.iter().map(|header| if header.numeric { 'r' } else { 'l' }).collect();
        let mut text = format!("\\begin{{tabular}}{{{alignment}}}\n\\toprule\n");
        let spans = self.spans();
        if !spans.is_empty() {
            let span = |(label, width): &(String, usize)| format!("\\multicolumn{{{width}}}{{c}}{{{}}}", escape(label));
            text += &line(spans.iter().map(span).collect());
            let mut before = 0;
            for (label, width) in spans {
                if !label.is_empty() {
                    text += &format!("\\cmidrule(lr){{{}-{}}}\n", before + 1, before + width);
                }
                before += width;
            }
        }
        text += &line(self.headers.iter().map(|header| escape(&header.label)).collect());
        text += "\\midrule\n";
        for row in &self.rows {
            text += &line(row.iter().map(|cell| escape(cell)).collect());
        }
        text + "\\bottomrule\n\\end{tabular}\n"
    }
}

fn escape(text: &str) -> String {
    // After `\\` or a rule, a leading star would be read as part of the command.
    let mut escaped = String::from(if text.trim_start().starts_with(['*', '(']) { "{}" } else { "" });
    let mut characters = text.chars().peekable();
    while let Some(character) = characters.next() {
        match character {
            '&' | '%' | '$' | '#' | '_' | '{' | '}' => escaped.extend(['\\', character]),
            '[' | ']' => escaped.extend(['{', character, '}']),
            '-' if characters.peek() == Some(&'-') => escaped += "-{}",
            '\\' => escaped += "\\textbackslash{}",
            '~' => escaped += "\\textasciitilde{}",
            '^' => escaped += "\\textasciicircum{}",
            '<' => escaped += "\\textless{}",
            '>' => escaped += "\\textgreater{}",
            '|' => escaped += "\\textbar{}",
            '`' => escaped += "\\textasciigrave{}",
            '"' => escaped += "\\texttt{\\char34}",
            '€' => escaped += "\\texteuro{}",
            '°' => escaped += "\\textdegree{}",
            '‰' => escaped += "\\textperthousand{}",
            '…' => escaped += "\\dots{}",
            '−' => escaped += "$-$",
            '«' => escaped += "$\\ll$",
            '»' => escaped += "$\\gg$",
            '⁻' => escaped += "\\textsuperscript{$-$}",
            _ if character.is_control() || character.is_whitespace() => escaped.push(' '),
            // These letters have no glyph in LaTeX's default font encoding.
            'Ð' | 'ð' | 'Þ' | 'þ' => escaped += &beyond_latin(character),
            ' '..='~' | 'À'..='Ö' | 'Ø'..='ö' | 'ø'..='ÿ' => escaped.push(character),
            _ if "ŒœŸŠšŽžČčĆćŁłŘřĚěŃńŚśŹźŻż–—‘’“”§©£".contains(character) => {
                escaped.push(character)
            }
            _ => escaped += &beyond_latin(character),
        }
    }
    escaped
}

/// A command for the character, or else its code point: pdflatex stops at one that it does not know.
fn beyond_latin(character: char) -> String {
    let digit = |digits: &str| digits.chars().position(|found| found == character);
    let mut symbols = GREEK.split_whitespace().chain(SIGNS.split_whitespace());
    if let Some(name) = symbols.find_map(|entry| entry.strip_prefix(character)) {
        format!("$\\{name}$")
    } else if let Some(digit) = digit("⁰¹²³⁴⁵⁶⁷⁸⁹") {
        format!("\\textsuperscript{{{digit}}}")
    } else if let Some(digit) = digit("₀₁₂₃₄₅₆₇₈₉") {
        format!("\\textsubscript{{{digit}}}")
    } else {
        format!("{{[}}U+{:04X}{{]}}", u32::from(character))
    }
}
