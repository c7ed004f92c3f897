using Mono.Cecil;
using Mono.Cecil.Cil;

namespace VdeSat.Flight.Image.Tests;

/// <summary>The self-test measures allocation on the paths that it takes. This follows every path in the IL.</summary>
public class AllocationScanTests
{
    [Theory]
    [InlineData("VdeSat.Flight.dll", "VdeSat.Flight.FlightCore")]
    [InlineData("VdeSat.Codec.dll", "VdeSat.Codec.BurstEncoder")]
    public void Only_the_constructor_can_reach_an_allocation(string file, string type)
    {
        using ModuleDefinition module = NanoImage.Read(file);
        ILookup<bool, MethodDefinition> byConstructor = module.GetType(type).Methods.ToLookup(method => method.IsConstructor);
        Assert.NotEmpty(Allocators(byConstructor[true]));
        Assert.Empty(Allocators(byConstructor[false]));
    }

    private static List<string> Allocators(IEnumerable<MethodDefinition> roots)
    {
        HashSet<MethodDefinition> seen = [.. roots];
        Queue<MethodDefinition> waiting = new(seen);
        List<string> allocators = [];
        while (waiting.TryDequeue(out MethodDefinition? method))
        {
            foreach (Instruction instruction in method.Body.Instructions.Where(instruction => !LeadsToThrow(instruction)))
            {
                MethodDefinition? callee = (instruction.Operand as MethodReference)?.Resolve();
                if (instruction.OpCode.Code is Code.Newarr or Code.Box
                    || (instruction.OpCode.Code is Code.Newobj && !callee!.DeclaringType.IsValueType)
                    || callee?.ReturnType.MetadataType is MetadataType.String)
                {
                    allocators.Add(method.FullName);
                }

                if (callee is { HasBody: true } && callee.Module.Name != "mscorlib.dll" && seen.Add(callee))
                {
                    waiting.Enqueue(callee);
                }
            }
        }

        return allocators;
    }

    // An exception reports a caller's mistake, and is no part of normal running.
    private static bool LeadsToThrow(Instruction instruction)
    {
        while (instruction.OpCode.FlowControl is FlowControl.Next or FlowControl.Call or FlowControl.Meta)
        {
            instruction = instruction.Next;
        }

        return instruction.OpCode.FlowControl is FlowControl.Throw;
    }
}
