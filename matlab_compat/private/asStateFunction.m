function stateFunction = asStateFunction(stateFunction)
%ASSTATEFUNCTION A curve from the engine, with the classes and shapes that scripts expect.
stateFunction.nT = int32(stateFunction.nT);
stateFunction.nH = int32(stateFunction.nH);
stateFunction.H = stateFunction.H(:);
end
