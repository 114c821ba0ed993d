using System.Text;
using CsCheck;
using static Spindrift.IO.Tests.Written;

namespace Spindrift.IO.Tests;

public class LanguageTests
{
    private const string Tables = """
        k = 0.5
        list = [10, 20, 30]
        grid = { value = [[0, 1, 2], [10, 11, 15]], at = [[0, 2], [0, 1, 3]] }
        curve = { value = [0, 10, 40], at = [0, 4] }
        """;

    public static TheoryData<string, double> Expressions => new()
    {
        { "x + v * u - 1 / v", 6.5 },
        { "u - v - x", 0 },
        { "12 / u / v", 2 },
        { "-v^2", -4 },
        { "v^-x", 0.5 },
        { "v^u^v", 512 },
        { "v ** k", Math.Sqrt(2) },
        { "- -v", 2 },
        { "1.5e1 + .5 + 2.", 17.5 },
        { "if(x < v and not v >= u, 7, 8)", 7 },
        { "if(x == 0 or v != 2, 7, 8)", 8 },
        { "if(u > 0, 1, sqrt(-u))", 1 },
        { "min(u, v, 5) + max(x, u) + clamp(u, 0, k)", 5.5 },
        { "hypot(x, v, v)", 3 },
        { "atan2(x, -v)", Math.Atan2(1, -2) },
        { "sin(x) + cos(v) + tan(k)", Math.Sin(1) + Math.Cos(2) + Math.Tan(0.5) },
        { "asin(k) + 2 * acos(k) + atan(v)", (Math.PI * 5 / 6) + Math.Atan(2) },
        { "sinh(x) + cosh(x) + tanh(v) + asinh(u)", Math.E + Math.Tanh(2) + Math.Asinh(3) },
        { "exp(v) + log(u) + log10(100 * x)", Math.Exp(2) + Math.Log(3) + 2 },
        { "logit(sigmoid(v)) + softplus(-u)", 2 + Math.Log(1 + Math.Exp(-3)) },
        { "floor(-u / v) + 10 * ceil(u / v) + 100 * round(5 * k)", 318 },
        { "mod(-x, u) + abs(-v) + sign(-u)", 3 },
        { "wrap(u + v) + radians(degrees(pi))", 5 - Math.PI },
        { "lgamma(u + v) + erf(k)", Math.Log(24) + 0.5204998778130465 },
        { "list[1] + list[2 + 1] + grid[2, 3]", 55 },
        { "curve(x) + curve(u)", 30 },
        { "curve(-u) + curve(100)", 40 },
        { "grid(x, v)", 7.25 },
        { "grid(u, -v)", 10 },
        { "(x +\n v) *\n u  # runs on", 9 },
        { "`x` + dt + t", 3 },
    };

    [Theory]
    [MemberData(nameof(Expressions))]
    public void An_expression_has_its_value(string expression, double expected) =>
        Assert.Equal(expected, After(Text($"v' = v\nx' = {expression}", parameters: Tables), 1)[0], 1e-6);

    [Fact]
    public void Loops_number_names_and_pick_values()
    {
        const string Lines = "sum = 0\nfor i in 1..3\n for j in 1, 5\n  a{i}_{j} = list[i] * j; sum = sum + a{i}_{j}\n"
            + " end\nend\n";
        Close.Each([360, 100], After(Text(Lines + "x' = sum; v' = a2_5", parameters: Tables), 1), 1e-9, "states");
    }

    [Fact]
    public void States_on_the_right_are_the_previous_ones_unless_they_have_a_prime()
    {
        Close.Each([2, 1], After(Text("x' = v; v' = x"), 1), 1e-9, "swapped");
        Close.Each([2, 20], After(Text("x' = v; v' = 10 * x'"), 1), 1e-9, "in turn");
    }

    [Theory]
    [InlineData(0.01)]
    [InlineData(1)]
    [InlineData(2.5)]
    [InlineData(300)]
    public void Differential_equations_match_their_solutions(double interval)
    {
        double t = 0.5 * interval;
        double[] Solved(string lines) => After(Text(lines, columns: "time_step = 0.5"), interval);
        (double sin, double cos) = Math.SinCos(t);
        Close.Each([cos + (2 * sin), (2 * cos) - sin], Solved("dx/dt = v\ndv/dt = -x"), 1e-3, "a spring");
        Close.Each([Math.Exp(-2 * t), 2 + sin], Solved("dx/dt = -2 * x\ndv/dt = cos(t)"), 1e-3, "a decay and a forcing");
        Close.Each([3 - (2 * Math.Exp(-100 * t)), 2 + t], Solved("dx/dt = 100 * (u - x)\nv' = v + dt"), 1e-2, "a stiff one");
        Close.Each([Math.Max(0, 1 - t), 2], Solved("dx/dt = -sign(x)\nv' = v"), 2e-2, "dry friction");
    }

    [Theory]
    [InlineData("x' = x\nv' = v + gian", "line 4, column 10", "Did you mean gain?")]
    [InlineData("x' = x\nv' = v +* 2", "line 4, column 9", "'*' cannot stand here")]
    [InlineData("x' = x\nv' = v 2", "line 4, column 8", "an operator")]
    [InlineData("x' = x\nv' = 2 ^", "line 4, column 9", "stops short")]
    [InlineData("x' = (x\nv' = v", "line 3, column 6", "never closed")]
    [InlineData("x' = sine(x)", "line 3, column 6", "Did you mean sin?")]
    [InlineData("x' = atan2(x)", "line 3, column 6", "Give it 2")]
    [InlineData("x = x", "line 3, column 1", "x' = ")]
    [InlineData("x' = x; x' = v", "line 3, column 9", "set twice")]
    [InlineData("x' = x; dx/dt = v", "line 3, column 9", "set twice")]
    [InlineData("z' = x", "line 3, column 1", "not a state")]
    [InlineData("x' = v'", "line 3, column 6", "no next value")]
    [InlineData("x' = y", "line 3, column 6", "make it an action")]
    [InlineData("gain = 2", "line 3, column 1", "is taken")]
    [InlineData("x' = list[0]", "line 3, column 11", "from 1 to 2")]
    [InlineData("x' = list[x]", "line 3, column 11", "fixed whole number")]
    [InlineData("x' = list", "line 3, column 6", "list[1]")]
    [InlineData("x' = normal(x, 1)", "line 3, column 6", "~ normal(mean, sd)")]
    [InlineData("x' ~ x + normal(0, 1)", "line 3, column 8", "one distribution alone")]
    [InlineData("x' ~ binomial(3)", "line 3, column 6", "binomial(trials, chance)")]
    [InlineData("x' = 0 < x < 1", "line 3, column 12", "cannot stand here")]
    [InlineData("x’ = x", "line 3, column 2", "plain '")]
    [InlineData("for i in 1..3\nx' = x", "line 3, column 1", "no end")]
    [InlineData("a{i} = x", "line 3, column 1", "no loop's counter")]
    [InlineData("for i in 1..999; for j in 1..999; a = x; end; end", "line 3, column", "50,000 terms")]
    [InlineData("x' = x", "dynamics.equations", "says nothing of 'v'")]
    public void A_mistake_is_placed_in_the_file_and_has_a_remedy(string lines, string place, string remedy)
    {
        string message = Assert.Throws<InputException>(() => Model(Text(lines, parameters: "gain = 1\nlist = [1, 2]"))).Message;
        Assert.Contains("model.toml", message);
        Assert.Contains(place, message);
        Assert.Contains(remedy, message);
    }

    [Theory]
    [InlineData("a = { value = 0, min = 0 }", "starts on its bound")]
    [InlineData("a = { value = 2, max = 1 }", "between its min and its max")]
    [InlineData("a = { value = -1, prior = \"gamma(2, 1)\" }", "under this prior")]
    [InlineData("a = { value = 1, prior = \"normal(x, 1)\" }", "parameters.a.prior, line 1, column 8")]
    [InlineData("a = { value = [1, 2, 3], at = [0, 2, 1] }", "rising knots")]
    [InlineData("a = { value = 1, size = 1e9 }", "parameters.a.size")]
    [InlineData("a = { value = 1, size = 2000 }", "learn = false")]
    [InlineData("a = { vlaue = 1 }", "parameters.a.value")]
    [InlineData("x = 1", "both a parameter and")]
    public void A_wrong_parameter_is_named(string parameter, string words) =>
        Assert.Contains(words, Assert.Throws<InputException>(() => Model(Text(parameters: parameter))).Message);

    [Theory]
    [InlineData("(", "x", ")")]
    [InlineData("-", "x", "")]
    [InlineData("x^", "x", "")]
    [InlineData("not ", "x", "")]
    [InlineData("", "x", "+x")]
    public void Nesting_is_bounded(string before, string middle, string after)
    {
        string Nested(int depth) => $"v' = v; x' = {string.Concat(Enumerable.Repeat(before, depth))}{middle}"
            + string.Concat(Enumerable.Repeat(after, depth));
        Assert.True(double.IsFinite(After(Text(Nested(30)), 1)[0]));
        Assert.Contains("too long or nested", Assert.Throws<InputException>(() => Model(Text(Nested(20_000)))).Message);
    }

    [Fact]
    public void A_long_chain_of_local_values_needs_no_deep_stack() =>
        Assert.Equal(
            10_001, After(Text("a = x; for i in 1..100; for j in 1..100; a = a + 1; end; end; x' = a; v' = v"), 1)[0], 1e-3);

    [Fact]
    public void Any_edit_of_sound_equations_runs_or_is_refused_in_one_line()
    {
        string[] sound =
        [
            "for i in 1..3\n a{i} = list[i] * curve(x)\nend\ndx/dt = if(v > 0, a1, -k * grid(x, v))\nv' = v^2 + u",
            "n ~ binomial(10, sigmoid(x))\nx' ~ normal(x + n, k)\nv' ~ categorical(1, 2, x'^2)",
        ];
        string[] pieces =
        [
            .. "()[]{},;'=~^-+*/<>#`\n .01xvitk".Select(letter => letter.ToString()),
            "for", "end", "..", "dt", "1e999", "é", "gamma(1, 0)", "d", "list", "uniform(1, 0)",
        ];
        int ran = 0;
        var edit = Gen.Select(Gen.Double[0, 1], Gen.Int[0, 2], Gen.Int[0, pieces.Length - 1].Select(pick => pieces[pick]));
        Seeded.Check(Gen.Select(Gen.Int[0, 1].Select(pick => sound[pick]), edit.Array[1, 2]), 600, trial =>
        {
            var text = new StringBuilder(trial.Item1);
            foreach ((double share, int removed, string piece) in trial.Item2)
            {
                int at = (int)(share * (text.Length - 3));
                text.Remove(at, removed).Insert(at, piece);
            }

            try
            {
                Model(Text(text.ToString(), parameters: Tables)).Simulate(2, 3);
                ran++;
            }
            catch (InputException refusal)
            {
                Assert.DoesNotContain('\n', refusal.Message);
            }
        });
        Assert.InRange(ran, 10, 300);
    }
}
