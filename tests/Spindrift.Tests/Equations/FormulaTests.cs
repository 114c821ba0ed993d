using Spindrift.Equations;

namespace Spindrift.Tests;

public class FormulaTests
{
    public static TheoryData<string> Operations =>
    [
        "+", "-", "*", "/", "<", ">", "<=", "==", "#product-plus", "#product-minus", "#minus-product", "#valid", "#possible",
        .. Operation.Names,
    ];

    /// <summary>Registers are reused, so a value that is needed late or twice must outlast those made in between.</summary>
    [Fact]
    public void Any_graph_of_terms_gives_what_plain_arithmetic_does()
    {
        const int Count = 1500;
        var random = new Random(1);
        Lanes inputs = new Lanes().Resize(3, Count), outputs = new();
        inputs.Share(2, 0.7);
        for (int lane = 0; lane < Count; lane++)
            (inputs.Row(0)[lane], inputs.Row(1)[lane]) = (random.NextDouble(), random.NextDouble());

        for (int trial = 0; trial < 50; trial++)
        {
            List<(Term Term, double[] Values)> made =
                [.. Enumerable.Range(0, 3).Select(row => ((Term)new Term.Input(row), ValuesOf(inputs, row)))];
            while (made.Count < 25)
            {
                var (a, b) = (made[random.Next(made.Count)], made[random.Next(made.Count)]);
                made.Add(random.Next(5) switch
                {
                    0 => (a.Term - b.Term, [.. a.Values.Zip(b.Values, (x, y) => x - y)]),
                    1 => (a.Term + b.Term, [.. a.Values.Zip(b.Values, (x, y) => x + y)]),
                    2 => (a.Term * b.Term, [.. a.Values.Zip(b.Values, (x, y) => x * y)]),
                    3 => (a.Term * 0.3 * -2, [.. a.Values.Select(x => x * 0.3 * -2)]),
                    _ => (Term.Of("max", a.Term, b.Term), [.. a.Values.Zip(b.Values, Math.Max)]),
                });
            }

            var wanted = random.GetItems(made.ToArray(), 4);
            new Formula(wanted.Select(each => each.Term)).Evaluate(inputs, [], outputs);
            Assert.All(wanted.Index(), each => Assert.Equal(each.Item.Values, ValuesOf(outputs, each.Index)));
        }

        static double[] ValuesOf(Lanes lanes, int row) => [.. Enumerable.Range(0, Count).Select(lane => lanes[row, lane])];
    }

    [Fact]
    public void The_exponential_is_right_to_two_units_of_the_last_place_and_at_its_edges()
    {
        double[] edges = [0, double.NaN, double.NegativeInfinity, double.PositiveInfinity, -1e300, 1e300, -746, -740, 710];
        double[] points = [.. edges, .. from i in Enumerable.Range(-7000, 14_000) from x in new[] { i / 9.9, i / 1e4 } select x];
        Lanes inputs = new Lanes().Resize(1, points.Length), outputs = new();
        points.CopyTo(inputs.Row(0));
        new Formula([Term.Of("exp", new Term.Input(0))]).Evaluate(inputs, [], outputs);
        double[] found = [.. outputs.Row(0)];
        Assert.Equal(edges.Select(Math.Exp), found[..edges.Length]);
        Assert.InRange(points.Zip(found, (x, y) => Math.Abs(y / Math.Exp(x) - 1)).Skip(edges.Length).Max(), 0, 4.5e-16);
    }

    [Theory, InlineData(1), InlineData(2), InlineData(17), InlineData(2301)]
    public void Tensors_pass_through_a_formula_in_the_users_units(int count)
    {
        using Tape.Scope scope = new Tape().Activate();
        Tensor tensor = Tensor.Normal(2, count);
        Lanes inputs = new Lanes().Resize(2, count);
        new Coordinates(new([5e6, 3], [2, 4])).Read(tensor, inputs, 0);
        var outputs = new TensorOutputs { Coordinates = new(new([5e6 - 3, 1], [2, 2])) };
        var formula = new Formula([new Term.Input(0) - new Term.Input(1), 7]);
        double[] expected =
            [.. Enumerable.Range(0, count).Select(i => tensor[0, i] - 2.0 * tensor[1, i]), .. Enumerable.Repeat(3.0, count)];
        formula.Evaluate(inputs, [], outputs);
        Close.Each(expected, outputs.Tensor.ToArray(), 1e-7, "from borrowed rows");
        formula.Evaluate(new Lanes().CopyFrom(inputs), [], outputs);
        Close.Each(expected, outputs.Tensor.ToArray(), 1e-7, "from a copy");
    }

    [Fact]
    public void No_lanes_give_no_values()
    {
        var outputs = new Lanes();
        new Formula([new Term.Input(0) + 1, 2]).Evaluate(new Lanes().Resize(1, 0), [], outputs);
        Assert.Equal((2, 0), (outputs.Rows, outputs.Count));
    }

    /// <summary>The lanes fill more than two stretches, and end within a vector.</summary>
    [Theory, MemberData(nameof(Operations))]
    public void Many_lanes_give_what_each_does_alone_whichever_arguments_they_share(string name)
    {
        const int Count = 2301;
        int arity = Operation.Named(name)!.Arity;
        var formula = new Formula([Term.Of(name, [.. Enumerable.Range(0, arity).Select(row => new Term.Input(row))]) + 1]);
        var random = new RandomSource(1);
        double Draw() => Math.Round(8 * random.NextNormal()) / 4;
        Lanes many = new(), one = new(), together = new(), alone = new();
        for (int shared = 0; shared < 1 << arity; shared++)
        {
            many.Resize(arity, Count);
            for (int row = 0; row < arity; row++)
            {
                many.Share(row, Draw());
                foreach (ref double value in (shared >> row & 1) == 0 ? many.Row(row) : [])
                    value = Draw();
            }

            formula.Evaluate(many, [], together);
            for (int lane = 0; lane < Count; lane += 23)
            {
                one.Resize(arity, 1);
                for (int row = 0; row < arity; row++)
                    one.Share(row, many[row, lane]);
                formula.Evaluate(one, [], alone);
                Assert.Equal(alone[0, 0], together[0, lane], 1e-12);
            }
        }
    }
}
